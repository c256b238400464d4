// Package spectrum reads and writes one-dimensional NMR spectra as lists of
// peaks: the SD fields of nmrshiftdb2, the tags of NMReDATA, CSV, and the text of
// a paper's experimental section.
//
// A faulty assignment is left out and described; the rest of its spectrum is kept.
package spectrum

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
)

// Limits on what is read.
const (
	maxPeaks   = 5000  // in one spectrum
	maxSpectra = 200   // in one record
	maxShift   = 30000 // ppm, either way: cobalt and thallium reach 20,000
	maxFaults  = 20    // described one by one
)

// Unassigned is the Atom of a peak that belongs to no known atom.
const Unassigned = -1

// Peak is one signal.
type Peak struct {
	Shift        float64 // ppm
	Atom         int32   // from 0; for a hydrogen, itself or the atom that bears it
	Hydrogen     uint8   // 1 or 2 for that one of the atom's two hydrogens, as in site.Site
	Multiplicity string  // as written
}

// Spectrum is the peaks of one nucleus in one experiment. Zero means not known.
type Spectrum struct {
	Nucleus     site.Nucleus
	Solvent     string
	Frequency   float64 // MHz
	Temperature float64 // K
	Calculated  bool
	Method      string // of the calculation
	Peaks       []Peak
}

// Holds reports whether a property is part of a spectrum that Read takes, so that
// its atom numbers are right for the submitted structure only.
func Holds(name string) bool {
	return strings.HasPrefix(name, "Spectrum ") && spectrumField().MatchString(name) || strings.HasPrefix(name, "NMREDATA_ASSIGNMENT")
}

// Read returns the spectra among the properties of a record whose structure is m,
// and what was wrong with them. It allocates nothing if there are none.
func Read(properties []record.Property, m *mol.Molecule) (spectra []Spectrum, faults []string) {
	for _, p := range properties {
		if Holds(p.Name) || strings.HasPrefix(p.Name, "NMREDATA_1D_") {
			r := reader{m: m}
			r.nmrshiftdb(properties)
			r.nmredata(properties)
			return r.finish()
		}
	}
	return nil, nil
}

// reader gathers spectra and faults.
type reader struct {
	m       *mol.Molecule
	spectra []Spectrum
	faults  []string
	more    int // faults not described
}

func (r *reader) fault(where string, err error) {
	if len(r.faults) == maxFaults {
		r.more++
		return
	}
	r.faults = append(r.faults, where+": "+err.Error())
}

func (r *reader) finish() ([]Spectrum, []string) {
	if r.more > 0 {
		r.faults = append(r.faults, fmt.Sprintf("and %d more faults in its spectra", r.more))
	}
	return r.spectra, r.faults
}

func (r *reader) keep(where string, s Spectrum) {
	switch {
	case len(s.Peaks) > maxPeaks:
		r.fault(where, fmt.Errorf("left out: it has %d peaks, and the limit is %d", len(s.Peaks), maxPeaks))
	case len(s.Peaks) > 0 && len(r.spectra) == maxSpectra:
		r.fault(where, fmt.Errorf("left out: the limit is %d spectra a record", maxSpectra))
	case len(s.Peaks) > 0:
		r.spectra = append(r.spectra, s)
	}
}

// add puts a peak in a spectrum. If the atom, which its file calls label, cannot
// have given the peak, that is a fault and the peak is kept without an atom.
func (r *reader) add(where string, s *Spectrum, p Peak, label string) {
	if err := r.check(s.Nucleus, p); err != nil {
		r.fault(where, fmt.Errorf("the peak at %v ppm is kept unassigned: atom %.20s %w", p.Shift, label, err))
		p.Atom, p.Hydrogen = Unassigned, 0
	}
	s.Peaks = append(s.Peaks, p)
}

func (r *reader) check(n site.Nucleus, p Peak) error {
	if p.Atom < 0 || int(p.Atom) >= len(r.m.Atoms) {
		return fmt.Errorf("is not among the structure's %d atoms", len(r.m.Atoms))
	}
	a := r.m.Atoms[p.Atom]
	switch {
	case p.Hydrogen != 0 && (n.Element != mol.H || a.Hydrogens != 2):
		return fmt.Errorf("has no two hydrogens to call a and b in a %v spectrum", n)
	case n.Seen(a):
		return nil
	case a.Element == n.Element:
		return fmt.Errorf("is labelled %d%v", a.Isotope, a.Element)
	case n.Element != mol.H:
		return fmt.Errorf("is %v, not %v", a.Element, n.Element)
	case a.Hydrogens > 0:
		return nil
	}
	for _, e := range r.m.Edges(p.Atom) {
		if n.Seen(r.m.Atoms[e.Atom]) {
			return nil
		}
	}
	return fmt.Errorf("is %v without %v", a.Element, n)
}

// atomIndex reads an atom number that counts from first. What is no number gives
// an index that check refuses.
func atomIndex(text string, first int32) int32 {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 30)
	if err != nil {
		return -1
	}
	return int32(n) - first
}

func parseShift(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(text), "−", "-"), 64)
	if err != nil || !(math.Abs(x) <= maxShift) {
		return 0, fmt.Errorf("%.30q is not a shift in ppm; the peak is left out", text)
	}
	return x, nil
}

// quantity reads the positive number that text begins with, or gives 0.
func quantity(text string) float64 {
	text = strings.TrimSpace(text)
	x, err := strconv.ParseFloat(text[:len(text)-len(strings.TrimLeft(text, "0123456789."))], 64)
	if err != nil {
		return 0
	}
	return x
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
