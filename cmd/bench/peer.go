package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

//go:embed peer.py
var peerScript []byte

// peer is a Python that has RDKit.
type peer struct{ python, version string }

// findPeer returns nil if RDKit is not installed. It tries every python3 on the
// path, since a system's RDKit is often behind another Python.
func (b *bench) findPeer() (*peer, error) {
	try := func(python string) (*peer, error) {
		var version strings.Builder
		if _, err := b.execute(&version, python, "-c", "import rdkit.Chem; print(rdkit.__version__)"); err != nil {
			return nil, fmt.Errorf("--python names no Python with RDKit: %w", err)
		}
		return &peer{python, strings.TrimSpace(version.String())}, nil
	}
	if b.python != "" {
		return try(b.python)
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if python, err := exec.LookPath(filepath.Join(dir, "python3")); err == nil && filepath.IsAbs(dir) {
			if p, err := try(python); err == nil {
				return p, nil
			}
		}
	}
	return nil, nil
}

// peerJob is the script's input.
type peerJob struct {
	Kind     string `json:"kind"` // compounds or conformers
	File     string `json:"file"`
	Database string `json:"database"`
	// Sample, unless it is 0, is how many of the file's records to register. Nothing else is then timed.
	Sample int `json:"sample"`

	Probes  []string `json:"probes"`
	Batch   string   `json:"batch"`
	Queries []query  `json:"queries"`
	Torsion [2]int   `json:"torsion"`
	Page    int      `json:"page"`
	Similar int      `json:"similar"`
}

// peerResult is its output. Times are in nanoseconds.
type peerResult struct {
	Records, Stored, Bytes int64
	Register, Load, Batch  time.Duration
	Resident               int64

	Lookups, Pages, Counts, Similar []time.Duration
	Fingerprints                    time.Duration
	Hits, Unread                    int
}

// beside fills in RDKit's columns, and returns what the reader must know of them.
func (s *study) beside(job peerJob) (note string, err error) {
	if s.peer == nil {
		return "", nil
	}
	job.Probes, job.Batch, job.Page, job.Similar = s.probes, s.batch, pageSize, similarPage
	note = " RDKit puts canonical SMILES, input, molecule and pattern fingerprint into SQLite; its start-up is loading a SubstructLibrary from there."
	if job.Kind == "conformers" {
		note = " RDKit puts canonical SMILES, input and molecule into SQLite, and does not tell conformers apart; its start-up is loading the molecules from there."
	}
	unread := 0
	for _, z := range s.sizes {
		job.File, job.Database, job.Sample = z.file, z.file+".sqlite", 0
		column := "RDKit, " + number(z.records)
		if s.rdkitLimit > 0 && z.records > s.rdkitLimit {
			job.Sample, column = s.rdkitLimit, "RDKit, "+number(s.rdkitLimit)+" of "+number(z.records)
		}
		s.progress("%s", column)
		result, err := s.runPeer(job)
		if err != nil {
			return "", err
		}
		s.setPeer(column, job, result)
		unread = max(unread, result.Unread)
	}
	if job.Sample > 0 {
		note += " Where it has only a sample, evenly spaced, only registration is timed; `--rdkit-limit 0` gives it everything."
	}
	if unread > 0 {
		note += fmt.Sprintf(" It cannot read %d of the queries, and leaves them out.", unread)
	}
	return note, nil
}

func (s *study) runPeer(job peerJob) (result peerResult, err error) {
	script, jobFile := filepath.Join(s.dir, "peer.py"), filepath.Join(s.dir, "peer.json")
	text, err := json.Marshal(job)
	if err == nil {
		err = errors.Join(os.WriteFile(script, peerScript, 0o666), os.WriteFile(jobFile, text, 0o666))
	}
	if err != nil {
		return result, err
	}
	var out bytes.Buffer
	if _, err := s.execute(&out, s.peer.python, script, jobFile); err != nil {
		return result, fmt.Errorf("%w\nto do without RDKit, leave it out of --parts", err)
	}
	return result, json.Unmarshal(out.Bytes(), &result)
}

func (s *study) setPeer(column string, job peerJob, r peerResult) {
	usages := func(times []time.Duration) (runs []usage) {
		for _, t := range times {
			runs = append(runs, usage{wall: t})
		}
		return runs
	}
	setMedian := func(row string, times ...time.Duration) {
		if len(times) > 0 {
			median, _ := medianAndSlowest(usages(times))
			s.table.set(row, column, median.String())
		}
	}
	s.table.set(job.Kind, column, number(r.Stored))
	s.table.set(rateRow, column, number(float64(r.Records)/r.Register.Seconds()))
	s.table.set(bytesRow(strings.TrimSuffix(job.Kind, "s"), "store"), column, number(r.Bytes/max(1, r.Stored)))
	if job.Sample > 0 {
		return
	}
	s.table.set(startUpRow, column, usage{wall: r.Load, resident: r.Resident}.String())
	if job.Kind == "conformers" {
		setMedian(shapeCountRow, r.Counts...)
		s.table.set(shapeHitsRow, column, number(r.Hits))
		return
	}
	setMedian(lookupRow, r.Lookups...)
	setMedian(s.batchRow(), r.Batch)
	s.setSpread(pageRow, column, usages(r.Pages))
	s.setSpread(countRow, column, usages(r.Counts))
	s.table.set(hitsRow, column, number(r.Hits))
	setMedian(similarIndexRow, r.Fingerprints)
	setMedian(similarRow, r.Similar...)
}
