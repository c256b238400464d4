package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
)

// bench is one run.
type bench struct {
	options
	ctx         context.Context
	out, log    io.Writer
	began       time.Time
	peer        *peer // nil without RDKit
	missedCount int
}

func run(ctx context.Context, o options, stdout, stderr io.Writer) (err error) {
	b := &bench{options: o, ctx: ctx, out: stdout, log: stderr, began: time.Now()}
	var version strings.Builder
	if _, err := b.conreg(&version, "--version"); err != nil {
		return fmt.Errorf("%w; run make build, or name the program with --bin", err)
	}
	if b.work == "" {
		if b.work, err = os.MkdirTemp("", "conreg-bench-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(b.work)) }()
	} else if entries, _ := os.ReadDir(b.work); len(entries) > 0 {
		return usagef("%s is not empty; remove it, or name another with --work", b.work)
	} else if err := os.MkdirAll(b.work, 0o777); err != nil {
		return err
	}
	beside := ""
	if b.has(rdkitPart) {
		if b.peer, err = b.findPeer(); err != nil {
			return err
		}
		if beside = " RDKit is not installed."; b.peer != nil {
			beside = " RDKit " + b.peer.version + " is timed inside Python, on all cores, without its start-up and with its data in memory."
		}
	}
	b.paragraph("%s, on %s.", firstLine(version.String()), machine())
	b.paragraph("conreg is timed as a whole process, with its files in the page cache. A short command's time is the median of at most %d runs. "+
		"Beside a time stands the peak resident memory, which counts mapped files. The heap is the largest that the Go collector reports.%s", b.runs, beside)
	for _, part := range []struct {
		name string
		run  func() error
	}{{compoundsPart, b.measureCompounds}, {conformersPart, b.measureConformers}, {ensemblePart, b.measureEnsemble}} {
		if b.has(part.name) {
			if err := part.run(); err != nil {
				return fmt.Errorf("%s: %w", part.name, err)
			}
		}
	}
	b.progress("done")
	if b.missedCount > 0 {
		return fmt.Errorf("%w: %d of them", errMissed, b.missedCount)
	}
	return nil
}

func (b *bench) paragraph(format string, args ...any) { fmt.Fprintf(b.out, format+"\n\n", args...) }

func (b *bench) progress(format string, args ...any) {
	fmt.Fprintf(b.log, "%4.0f s  %s\n", time.Since(b.began).Seconds(), fmt.Sprintf(format, args...))
}
