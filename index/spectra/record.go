package spectra

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/site"
)

// Kinds are the records that may hold spectra. Both have the body of a submission:
// a structure as text, and spectra among its properties.
var Kinds = []stored.Kind{stored.SubmissionKind, stored.SpectrumKind}

// Assigned is the spectra of one stored record.
type Assigned struct {
	Compound, Conformer uint64
	Submission          *stored.Submission
	Structure           *site.Structure
	Spectra             []spectrum.Spectrum // in the standard numbering
	Faults              []string
}

// Reader is the workspace that gets spectra out of records. The zero value is ready.
type Reader struct {
	parser   input.Parser
	record   record.Record
	analyzer site.Analyzer
}

// SetContext makes Read return ctx's error soon after ctx is cancelled.
func (r *Reader) SetContext(ctx context.Context) { r.analyzer.SetContext(ctx) }

// MayHold is a quick test that fails for nearly every record without spectra.
func MayHold(rec stored.Record) bool {
	return bytes.Contains(rec.Body, []byte("Spectrum ")) || bytes.Contains(rec.Body, []byte("NMREDATA_"))
}

// Read returns the spectra of a record of one of Kinds, or nil if it has none. A
// structure that is beyond the limits of package site has only a fault.
func (r *Reader) Read(rec stored.Record) (*Assigned, error) {
	if !MayHold(rec) {
		return nil, nil
	}
	a := &Assigned{Compound: rec.Compound, Conformer: rec.Conformer, Submission: new(stored.Submission)}
	if err := a.Submission.Decode(rec.Body); err != nil {
		return nil, err
	}
	err := r.parser.Parse(record.Raw{Format: a.Submission.Format, Text: a.Submission.Text}, &r.record)
	if err == nil {
		if a.Spectra, a.Faults = spectrum.Read(a.Submission.Properties, &r.record.Molecule); len(a.Spectra)+len(a.Faults) == 0 {
			return nil, nil
		}
		a.Structure, err = r.analyzer.Analyze(&r.record.Molecule)
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return nil, err
	}
	if err != nil {
		a.Spectra, a.Faults = nil, []string{"its spectra cannot be used: " + err.Error()}
	}
	a.Spectra = spectrum.Standardize(a.Spectra, a.Structure)
	return a, nil
}

// Measurement is what one spectrum says of one site.
type Measurement struct {
	site.Site
	Shift float64 // the middle of its peaks
	Split float64 // half their span
}

// Measurements sums up the assigned peaks of a spectrum: once for each atom, and
// again for each hydrogen that is told from its partner.
func Measurements(s *spectrum.Spectrum) (list []Measurement) {
	for _, p := range s.Peaks {
		if p.Atom == spectrum.Unassigned {
			continue
		}
		if list = append(list, Measurement{Site: site.Site{Atom: p.Atom}, Shift: p.Shift}); p.Hydrogen != 0 {
			list = append(list, Measurement{Site: site.Site{Atom: p.Atom, Hydrogen: p.Hydrogen}, Shift: p.Shift})
		}
	}
	slices.SortFunc(list, func(a, b Measurement) int {
		return cmp.Or(cmp.Compare(a.Atom, b.Atom), cmp.Compare(a.Hydrogen, b.Hydrogen), cmp.Compare(a.Shift, b.Shift))
	})
	merged := list[:0]
	for len(list) > 0 {
		n := 1
		for n < len(list) && list[n].Site == list[0].Site {
			n++
		}
		low, high := list[0].Shift, list[n-1].Shift
		merged, list = append(merged, Measurement{list[0].Site, (low + high) / 2, (high - low) / 2}), list[n:]
	}
	return merged
}
