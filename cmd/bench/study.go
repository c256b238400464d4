package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/conreg/conreg/registry"
)

// study is one part of a run: the same measurements on two sizes of a corpus.
type study struct {
	*bench
	dir   string
	sizes [2]*size
	table *table

	// These files hold records of the small size.
	probes    []string // one each
	batch     string
	batchSize int
}

// size is a corpus and its registry.
type size struct {
	records  int
	file, db string

	stats                         registry.Stats
	registration, startUp, lookup usage
}

func (z *size) rate() float64  { return float64(z.records) / z.registration.wall.Seconds() }
func (z *size) column() string { return "conreg, " + number(z.records) }

// on returns the arguments of a command on this size's registry.
func (z *size) on(args ...string) []string { return slices.Concat(args, []string{"--db", z.db}) }

// The rows that RDKit fills too.
const (
	rateRow    = "registration with indexing, records a second"
	startUpRow = "start-up: open the registry"
	lookupRow  = "lookup of one"
)

func (s *study) batchRow() string { return "lookup of " + number(s.batchSize) }

// register loads both sizes. A first question counts too, so that indexing cannot be put off.
func (s *study) register(question ...string) error {
	forgetPeak()
	for _, z := range s.sizes {
		s.progress("registering %s", number(z.records))
		load, err := s.conreg(nil, z.on("register", z.file, "--json")...)
		if err != nil {
			return err
		}
		first, err := s.conreg(nil, z.on(question...)...)
		if err != nil {
			return err
		}
		z.registration = load.then(first)
		if z.stats, _, err = askOne[registry.Stats](s.bench, z.on("stats")...); err != nil {
			return err
		}
		s.table.set("compounds", z.column(), number(z.stats.Compounds))
		if z.stats.Conformers > 0 {
			s.table.set("conformers", z.column(), number(z.stats.Conformers))
		}
		s.table.set(rateRow, z.column(), number(z.rate()))
		s.table.set("peak heap in it", z.column(), megabytes(z.registration.heap))
		s.table.set("peak resident memory in it", z.column(), megabytes(z.registration.resident))
	}
	return nil
}

// patience ends the repeats of a slow command.
const patience = 3 * time.Second

// measure sets a row to the median usage of a command, which is given each probe
// in turn. The sizes alternate, so that a change in the machine's load falls on both.
func (s *study) measure(row string, command func(z *size, probe string) (usage, error)) (medians [2]usage, err error) {
	s.progress("%s", row)
	var runs [2][]usage
	for run, start := 0, time.Now(); run < s.runs && time.Since(start) < patience; run++ {
		for i, z := range s.sizes {
			u, err := command(z, s.probes[run%len(s.probes)])
			if err != nil {
				return medians, err
			}
			runs[i] = append(runs[i], u)
		}
	}
	for i, z := range s.sizes {
		medians[i], _ = medianAndSlowest(runs[i])
		s.table.set(row, z.column(), medians[i].String())
	}
	return medians, nil
}

// medianAndSlowest takes the upper middle of an even number.
func medianAndSlowest(runs []usage) (median, slowest usage) {
	sorted := slices.SortedFunc(slices.Values(runs), func(a, b usage) int { return cmp.Compare(a.wall, b.wall) })
	return sorted[len(sorted)/2], sorted[len(sorted)-1]
}

// probe stands, among a step's arguments, for a file with one registered structure.
const probe = "PROBE"

// step is a command and its row.
type step struct {
	row  string
	args []string
	// once is for a command that changes what the next run would find, or that reads everything.
	once bool
}

func repeated(row string, args ...string) step { return step{row, args, false} }
func once(row string, args ...string) step     { return step{row, args, true} }

func (s *study) steps(steps ...step) error {
	for _, st := range steps {
		command := func(z *size, file string) (usage, error) {
			args := z.on(st.args...)
			if i := slices.Index(args, probe); i >= 0 {
				args[i] = file
			}
			return s.conreg(nil, args...)
		}
		if !st.once {
			if _, err := s.measure(st.row, command); err != nil {
				return err
			}
			continue
		}
		s.progress("%s", st.row)
		for _, z := range s.sizes {
			u, err := command(z, s.probes[0])
			if err != nil {
				return err
			}
			text := u.String()
			if u.heap > 0 {
				text += ", heap " + megabytes(u.heap)
			}
			s.table.set(st.row, z.column(), text)
		}
	}
	return nil
}

// lookups times start-up and lookup, and makes sure that everything is found.
func (s *study) lookups() error {
	startUps, err := s.measure(startUpRow, func(z *size, _ string) (usage, error) { return s.conreg(nil, z.on("stats")...) })
	if err != nil {
		return err
	}
	lookup := func(z *size, file string) (usage, error) {
		entries, u, err := ask[registry.Entry](s.bench, z.on("lookup", file)...)
		if i := slices.IndexFunc(entries, func(e registry.Entry) bool {
			return e.ID == "" || e.Conformation != "" && e.Conformer == ""
		}); err == nil && i >= 0 {
			err = fmt.Errorf("record %d of %s was registered, but lookup does not find it", i+1, file)
		}
		return u, err
	}
	lookups, err := s.measure(lookupRow, lookup)
	if err != nil {
		return err
	}
	for i, z := range s.sizes {
		z.startUp, z.lookup = startUps[i], lookups[i]
	}
	_, err = s.measure(s.batchRow(), func(z *size, _ string) (usage, error) { return lookup(z, s.batch) })
	return err
}

func bytesRow(unit, of string) string { return fmt.Sprintf("bytes a %s: %s", unit, of) }

// space sets the bytes that the store and each index take for one unit.
func (s *study) space(unit string, count func(registry.Stats) uint64) error {
	for _, z := range s.sizes {
		set := func(of string, size int64) {
			s.table.set(bytesRow(unit, of), z.column(), number(float64(size)/float64(count(z.stats))))
		}
		set("store", z.stats.StoreBytes)
		root := filepath.Join(z.db, "index")
		indexes, err := os.ReadDir(root)
		if err != nil {
			return err
		}
		for _, index := range indexes {
			if !index.IsDir() {
				continue
			}
			size, err := treeSize(filepath.Join(root, index.Name()))
			if err != nil {
				return err
			}
			name, _, _ := strings.Cut(index.Name(), "-") // what follows is its version
			set(name+" index", size)
		}
	}
	return nil
}

func treeSize(dir string) (size int64, err error) {
	err = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			size += info.Size()
		}
		return err
	})
	return size, err
}
