package spectrum

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
)

// maxText is the length in bytes of the longest table or peak list.
const maxText = 1 << 20

// columns maps what a header may say to the column's name.
var columns = map[string]string{
	"atom": "atom", "atoms": "atom", "shift": "shift", "ppm": "shift", "δ": "shift", "delta": "shift", "chemical": "shift",
	"nucleus": "nucleus", "multiplicity": "multiplicity", "mult": "multiplicity", "solvent": "solvent",
	"frequency": "frequency", "field": "frequency", "temperature": "temperature", "calculated": "calculated",
}

// ReadTable reads assigned shifts of m from a table with a header, separated by
// commas, semicolons or tabs. It needs the column shift, and knows atom (from 1;
// "3 5" for several, "3a" for one of two hydrogens, empty for none), nucleus,
// multiplicity, solvent, frequency, temperature and calculated. What a row leaves
// out comes from defaults, and its nucleus failing that from its atom. Rows with
// equal conditions form a spectrum.
func ReadTable(in io.Reader, name string, m *mol.Molecule, defaults Spectrum) (spectra []Spectrum, faults []string, err error) {
	text, err := io.ReadAll(io.LimitReader(in, maxText+1))
	if err == nil && len(text) > maxText {
		err = fmt.Errorf("the table is longer than the limit of %d bytes", maxText)
	}
	if err != nil {
		return nil, nil, &record.Error{File: name, Err: err}
	}
	rows, index, err := openTable(text)
	if err != nil {
		return nil, nil, &record.Error{File: name, Line: 1, Err: err}
	}
	r := reader{m: m}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, &record.Error{File: name, Err: err}
		}
		line, _ := rows.FieldPos(0)
		where := fmt.Sprintf("%s:%d", name, line)
		cell := func(column string) string {
			if i, ok := index[column]; ok && i < len(row) {
				return strings.TrimSpace(row[i])
			}
			return ""
		}
		if extra := row[min(index[""], len(row)):]; strings.Join(extra, "") != "" {
			r.fault(where, errors.New("the row has more cells than the header, and is left out; write decimals with a point"))
		} else if strings.TrimSpace(strings.Join(row, "")) != "" {
			r.row(where, cell, defaults)
		}
	}
	all := r.spectra
	r.spectra = nil
	for _, s := range all {
		r.keep(name, s)
	}
	spectra, faults = r.finish()
	return spectra, faults, nil
}

// openTable reads the header. The index gives each column's place, and for "" their number.
func openTable(text []byte) (rows *csv.Reader, index map[string]int, err error) {
	text = bytes.TrimLeft(text, "\ufeff")
	for _, separator := range ",;\t" {
		rows = csv.NewReader(bytes.NewReader(text))
		rows.Comma, rows.Comment, rows.FieldsPerRecord, rows.LazyQuotes = separator, '#', -1, true
		header, _ := rows.Read()
		index = map[string]int{}
		for i, title := range slices.Backward(header) {
			words := strings.FieldsFunc(strings.ToLower(title), func(c rune) bool { return strings.ContainsRune(" _([/.", c) })
			if len(words) > 0 {
				index[columns[words[0]]] = i
			}
		}
		index[""] = len(header)
		if _, ok := index["shift"]; ok && (len(header) > 1 || !bytes.ContainsAny([]byte(header[0]), ";\t")) {
			return rows, index, nil
		}
	}
	return nil, nil, errors.New("no column is called shift; begin the table with a header such as atom,shift")
}

func (r *reader) row(where string, cell func(string) string, s Spectrum) {
	shift, err := parseShift(strings.Replace(cell("shift"), ",", ".", 1))
	if err == nil && cell("nucleus") != "" {
		s.Nucleus, err = site.NucleusNamed(cell("nucleus"))
	}
	if err != nil {
		r.fault(where, err)
		return
	}
	s.Solvent = cmp.Or(cell("solvent"), s.Solvent)
	s.Frequency = cmp.Or(quantity(cell("frequency")), s.Frequency)
	s.Temperature = cmp.Or(quantity(cell("temperature")), s.Temperature)
	s.Calculated = s.Calculated || slices.Contains([]string{"1", "y", "yes", "true", "calculated"}, strings.ToLower(cell("calculated")))
	p := Peak{Shift: shift, Atom: Unassigned, Multiplicity: cell("multiplicity")}
	labels := strings.FieldsFunc(cell("atom"), func(c rune) bool { return strings.ContainsRune(" ,;/&", c) })
	if len(labels) == 0 {
		labels = []string{""}
	}
	for _, label := range labels {
		s := s
		var element mol.Element
		if element, p.Atom, p.Hydrogen = AtomNamed(label); element == 0 && p.Atom >= 0 && int(p.Atom) < len(r.m.Atoms) {
			element = r.m.Atoms[p.Atom].Element
		}
		if usual, ok := site.Usual(element); s.Nucleus.Element == 0 && ok {
			s.Nucleus = usual
		}
		switch to := r.spectrumLike(s); {
		case s.Nucleus.Element == 0:
			r.fault(where, fmt.Errorf("the peak at %v ppm is left out: atom %.20q does not tell its nucleus; name the nucleus", shift, label))
		case to == nil:
			r.fault(where, fmt.Errorf("left out: the limit is %d spectra a table", maxSpectra))
		case label == "":
			to.Peaks = append(to.Peaks, p)
		default:
			r.add(where, to, p, label)
		}
	}
}

// AtomNamed reads an atom's number from 1, as in "3", "C3", "H-3" or "3a", and
// returns the element if one is named, the index or -1, and 1 or 2 for a or b.
func AtomNamed(label string) (e mol.Element, atom int32, hydrogen uint8) {
	start := max(0, strings.IndexAny(label, "0123456789"))
	e, number := mol.ElementOf(strings.TrimSuffix(label[:start], "-")), label[start:]
	if e == 0 && start > 0 {
		return 0, -1, 0
	}
	if strings.HasSuffix(number, "a") || strings.HasSuffix(number, "b") {
		e, number, hydrogen = mol.H, number[:len(number)-1], number[len(number)-1]-'a'+1
	}
	return e, atomIndex(number, 1), hydrogen
}

// spectrumLike returns the spectrum with the conditions of s, or nil past the limit.
func (r *reader) spectrumLike(s Spectrum) *Spectrum {
	for i := range r.spectra {
		if t := &r.spectra[i]; t.Nucleus == s.Nucleus && t.Solvent == s.Solvent && t.Frequency == s.Frequency &&
			t.Temperature == s.Temperature && t.Calculated == s.Calculated {
			return t
		}
	}
	if len(r.spectra) == maxSpectra {
		return nil
	}
	s.Peaks = nil
	r.spectra = append(r.spectra, s)
	return &r.spectra[len(r.spectra)-1]
}
