// Package grow makes a large corpus from a small one: compounds by replacing
// hydrogens with drug-like groups, and conformers by driving torsions. The
// same input and seed always give the same output, and whatever is added is
// new to a registry that holds the rest.
package grow

import (
	"errors"
	"fmt"
	"hash/fnv"
	"io"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/record"
)

// Sample is the usable part of a structure file.
type Sample struct {
	Records []record.Raw
	Refused int   // records that are left out
	Cause   error // why the first of them is
}

// corpus is what was read, and every structure that is known so far.
type corpus struct {
	sample Sample
	seen   set
	grown  int
}

// Sample returns what was read.
func (c *corpus) Sample() Sample { return c.sample }

// Cut returns the records of a structure file, unparsed.
func Cut(r io.Reader, name string) (records []record.Raw, err error) {
	for reader := input.NewReader(r, name, input.Options{}); ; {
		raw, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
		records = append(records, raw)
	}
}

// read keeps the records of r that parse and that accept takes.
func read(r io.Reader, name string, accept func(*record.Record) error) (Sample, error) {
	var (
		s      Sample
		parser input.Parser
		rec    record.Record
	)
	records, err := Cut(r, name)
	if err != nil {
		return s, err
	}
	for _, raw := range records {
		err := parser.Parse(raw, &rec)
		if err == nil {
			if err = accept(&rec); err != nil {
				err = &record.Error{File: name, Line: raw.Line, Err: err}
			}
		}
		if err == nil {
			s.Records = append(s.Records, raw)
		} else if s.Refused++; s.Cause == nil {
			s.Cause = err
		}
	}
	switch {
	case len(s.Records) > 0:
		return s, nil
	case s.Cause != nil:
		return s, fmt.Errorf("no record can be used: %w", s.Cause)
	}
	return s, fmt.Errorf("%s has no records", name)
}

// A set remembers canonical bytes by their hash. A collision only costs a candidate.
type set map[uint64]struct{}

// add reports whether the parts, taken together, are new.
func (s set) add(parts ...[]byte) bool {
	h := fnv.New64a()
	for _, p := range parts {
		h.Write(p)
	}
	before := len(s)
	s[h.Sum64()] = struct{}{}
	return len(s) > before
}

// tries is how many candidates a parent may offer in one turn.
const tries = 12

// rounds gives the parents turns, in order, until they have added want
// records. So the descendants of one parent lie far apart, as no cache would like.
func (c *corpus) rounds(want int, turn func(parent, number int) (added bool, err error)) error {
	parents := len(c.sample.Records)
	for made, idle, parent := 0, 0, 0; made < want; parent = (parent + 1) % parents {
		added, err := turn(parent, c.grown+1)
		switch {
		case err != nil:
			return err
		case added:
			made, idle, c.grown = made+1, 0, c.grown+1
		default:
			if idle++; idle >= max(parents, 1000) {
				return fmt.Errorf("only %d of %d new records could be made; give more varied input, or ask for fewer", made, want)
			}
		}
	}
	return nil
}
