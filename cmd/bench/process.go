package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// usage is what one process took.
type usage struct {
	wall     time.Duration
	heap     int64 // 0 if it never collected garbage
	resident int64 // 0 if the system does not tell
}

// then returns the usage of two processes, one after the other.
func (u usage) then(v usage) usage {
	return usage{u.wall + v.wall, max(u.heap, v.heap), max(u.resident, v.resident)}
}

func (u usage) String() string {
	if u.resident == 0 {
		return duration(u.wall)
	}
	return duration(u.wall) + ", " + megabytes(u.resident)
}

// processError is a process that ran and failed.
type processError struct {
	command, stderr string
	*exec.ExitError
}

func (e *processError) Error() string {
	return fmt.Sprintf("%s: %v: %s", e.command, e.ExitError, e.stderr)
}

// execute runs a program to its end. A nil stdout discards its output.
func (b *bench) execute(stdout io.Writer, program string, args ...string) (usage, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(b.ctx, program, args...)
	cmd.Stdout, cmd.Stderr = stdout, &stderr
	cmd.Env = append(os.Environ(), "GODEBUG="+strings.TrimPrefix(os.Getenv("GODEBUG")+",gctrace=1", ","))
	start := time.Now()
	err := cmd.Run()
	u := usage{wall: time.Since(start)}
	if cmd.ProcessState != nil {
		u.resident = peakResident(cmd.ProcessState)
	}
	var rest string
	u.heap, rest = cutCollections(stderr.String())
	if b.ctx.Err() != nil {
		return u, errors.New("interrupted")
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = &processError{cmd.String(), rest, exit}
	}
	return u, err
}

func (b *bench) conreg(stdout io.Writer, args ...string) (usage, error) {
	return b.execute(stdout, b.binary, args...)
}

// collection matches a line of gctrace, and takes the heap's size in MiB as
// marking ends, which is its greatest in that cycle.
var collection = regexp.MustCompile(`gc \d+ @.* \d+->(\d+)->\d+ MB.*\n?`)

// cutCollections returns the largest heap that a trace reports, and the text around it.
func cutCollections(stderr string) (heap int64, rest string) {
	for _, match := range collection.FindAllStringSubmatch(stderr, -1) {
		size, _ := strconv.ParseInt(match[1], 10, 64)
		heap = max(heap, size<<20)
	}
	return heap, strings.TrimSpace(collection.ReplaceAllString(stderr, ""))
}

// ask runs conreg with --json, and returns its rows even if it fails.
func ask[Row any](b *bench, args ...string) (rows []Row, u usage, err error) {
	var out bytes.Buffer
	u, err = b.conreg(&out, append(args[:len(args):len(args)], "--json")...)
	for lines := json.NewDecoder(&out); lines.More(); {
		var row Row
		if fault := lines.Decode(&row); fault != nil {
			return nil, u, errors.Join(err, fmt.Errorf("the output of conreg %s: %w", args[0], fault))
		}
		rows = append(rows, row)
	}
	return rows, u, err
}

// askOne is ask for a command that prints one row.
func askOne[Row any](b *bench, args ...string) (row Row, u usage, err error) {
	rows, u, err := ask[Row](b, args...)
	if len(rows) == 1 {
		row = rows[0]
	} else if err == nil {
		err = fmt.Errorf("conreg %s printed %d rows in place of one", args[0], len(rows))
	}
	return row, u, err
}
