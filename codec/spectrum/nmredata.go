package spectrum

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/internal/lazy"
)

// NMReDATA (nmredata.org, versions 1.0 to 2.0) lists "label, shift, atoms…" in
// its assignment tag, atoms counted from 1 and "H3" meaning the hydrogens on atom
// 3. A tag such as NMREDATA_1D_13C gives the frequency and the signals, which name
// their labels. From version 1.1 a backslash ends a line, and line breaks mean nothing.

const unknownShift = 777.777

var (
	quotedLabel = lazy.Regexp(`<"[^"]*">`)
	oneDTag     = lazy.Regexp(`^NMREDATA_1D_(\d+[A-Za-z]{1,2})(?:#\d+)?$`)
	shiftRange  = lazy.Regexp(`^(-?[\d.]+)\s*-\s*(-?[\d.]+)$`)
	calculated  = lazy.Regexp(`(?i)calculat|predict|comput|simulat|\bDFT\b|\bGIAO\b`)
)

// tagLines cuts a tag into lines of fields, without comments. Quoted labels lose
// the characters that would cut them.
func tagLines(value string) (lines [][]string) {
	value = quotedLabel().ReplaceAllStringFunc(value, func(label string) string {
		return strings.NewReplacer(",", "_", ";", "_", `\`, "_", "=", "_").Replace(label[2 : len(label)-2])
	})
	if strings.Contains(value, "\\\n") || strings.HasSuffix(strings.TrimSpace(value), `\`) {
		// Some writers put the comment after the backslash.
		value = trailingComment().ReplaceAllString(value, `\`)
		value = strings.NewReplacer("\n", "", `\`, "\n").Replace(value)
	}
	for line := range strings.Lines(value) {
		line, _, _ = strings.Cut(line, ";")
		if strings.TrimSpace(line) == "" {
			continue
		}
		fields := strings.Split(line, ",")
		for i := range fields {
			fields[i] = strings.TrimSpace(fields[i])
		}
		lines = append(lines, fields)
	}
	return lines
}

var trailingComment = lazy.Regexp(`\\ *;[^\n\\]*`)

// experiment is what the 1D tags say of one nucleus.
type experiment struct {
	Spectrum
	signals []signal
}

type signal struct {
	Peak
	labels []string
}

func (r *reader) nmredata(properties []record.Property) {
	var common Spectrum
	var experiments []*experiment
	of := func(n site.Nucleus) *experiment {
		i := slices.IndexFunc(experiments, func(e *experiment) bool { return e.Nucleus == n })
		if i < 0 {
			i, experiments = len(experiments), append(experiments, &experiment{Spectrum: Spectrum{Nucleus: n}})
		}
		return experiments[i]
	}
	var assignments [][]string
	for _, p := range properties {
		if !strings.HasPrefix(p.Name, "NMREDATA_") {
			continue
		}
		lines, first := tagLines(p.Value), ""
		if len(lines) > 0 {
			first = strings.Join(lines[0], ",")
		}
		switch tag := oneDTag().FindStringSubmatch(p.Name); {
		case p.Name == "NMREDATA_SOLVENT":
			common.Solvent = first
		case p.Name == "NMREDATA_TEMPERATURE":
			common.Temperature = quantity(first)
		case Holds(p.Name):
			assignments = append(assignments, lines...)
		case tag != nil:
			if n, err := site.NucleusNamed(tag[1]); err != nil {
				r.fault(p.Name, err)
			} else {
				of(n).read(lines)
			}
		case calculated().MatchString(p.Name) || p.Name == "NMREDATA_ORIGIN" && calculated().MatchString(p.Value):
			common.Calculated, common.Method = true, first
		}
	}
	labels := r.assignments(assignments, of, &experiments)
	for _, e := range experiments {
		e.Solvent, e.Temperature, e.Calculated, e.Method = common.Solvent, common.Temperature, common.Calculated, common.Method
		e.join(labels)
		r.keep("NMREDATA_1D_"+e.Nucleus.String(), e.Spectrum)
	}
}

// read takes the lines of a 1D tag. Of several tags for a nucleus (a DEPT spectrum
// after the plain one), the first gives the signals.
func (e *experiment) read(lines [][]string) {
	if len(e.signals) > 0 {
		return
	}
	for _, fields := range lines {
		if value, ok := strings.CutPrefix(fields[0], "Larmor="); ok {
			e.Frequency = quantity(value)
			continue
		}
		ends := []string{fields[0], fields[0]}
		if m := shiftRange().FindStringSubmatch(fields[0]); m != nil {
			ends = m[1:]
		}
		low, errLow := parseShift(ends[0])
		high, errHigh := parseShift(ends[1])
		if errLow != nil || errHigh != nil {
			continue // another keyword
		}
		s, key := signal{Peak: Peak{Shift: middle(low, high), Atom: Unassigned}}, ""
		for _, field := range fields[1:] {
			if k, value, ok := strings.Cut(field, "="); ok {
				key, field = k, value
			}
			switch key {
			case "S":
				s.Multiplicity = field
			case "L":
				s.labels = append(s.labels, strings.FieldsFunc(field, func(c rune) bool { return strings.ContainsRune("&|()", c) })...)
				s.labels = append(s.labels, field)
			}
		}
		e.signals = append(e.signals, s)
	}
}

// place says which peaks of which experiment a label has.
type place struct {
	experiment *experiment
	from, to   int
}

func (r *reader) assignments(lines [][]string, of func(site.Nucleus) *experiment, experiments *[]*experiment) map[string]place {
	const where = "NMREDATA_ASSIGNMENT"
	labels := map[string]place{}
	for _, fields := range lines {
		if strings.HasPrefix(fields[0], "Interchangeable") {
			r.fault(where, errors.New("interchangeable assignments are kept as they are listed"))
			continue
		} else if strings.HasPrefix(fields[0], "Equivalent") {
			continue
		} else if len(fields) < 3 {
			r.fault(where, fmt.Errorf("%.30q is not label, shift, atoms", strings.Join(fields, ", ")))
			continue
		}
		shift, err := parseShift(fields[1])
		if err != nil {
			r.fault(where, err)
		}
		if err != nil || shift == unknownShift {
			continue
		}
		for _, label := range fields[2:] {
			number, implicit := strings.CutPrefix(label, "H")
			atom := atomIndex(number, 1)
			n, err := r.nucleusOf(atom, implicit, *experiments)
			if err != nil {
				r.fault(where, fmt.Errorf("the peak at %v ppm is left out: atom %.20q %w", shift, label, err))
				continue
			}
			e, at := of(n), labels[fields[0]]
			if at.experiment != e || at.to != len(e.Peaks) {
				at = place{experiment: e, from: len(e.Peaks)}
			}
			r.add(where, &e.Spectrum, Peak{Shift: shift, Atom: atom}, label)
			at.to = len(e.Peaks)
			labels[fields[0]] = at
		}
	}
	return labels
}

// nucleusOf tells the nucleus of an assignment, which the format leaves unsaid.
func (r *reader) nucleusOf(atom int32, implicit bool, experiments []*experiment) (site.Nucleus, error) {
	if atom < 0 || int(atom) >= len(r.m.Atoms) {
		return site.Nucleus{}, fmt.Errorf("is not among the structure's %d atoms", len(r.m.Atoms))
	}
	a := r.m.Atoms[atom]
	switch {
	case implicit || a.Element == mol.H && a.Isotope == 0:
		return site.Proton, nil
	case a.Isotope != 0:
		return site.Nucleus{Element: a.Element, Mass: a.Isotope}, nil
	}
	for _, e := range experiments {
		if e.Nucleus.Element == a.Element {
			return e.Nucleus, nil
		}
	}
	n, ok := site.Usual(a.Element)
	if !ok {
		return n, fmt.Errorf("is %v, and no NMREDATA_1D tag names its isotope", a.Element)
	}
	return n, nil
}

// join gives assigned peaks the multiplicities of their signals, and keeps the
// signals of no assigned peak as unassigned ones.
func (e *experiment) join(labels map[string]place) {
	assigned := map[float64]bool{}
	for _, p := range e.Peaks {
		assigned[p.Shift] = true
	}
	for _, s := range e.signals {
		found := assigned[s.Shift]
		for _, label := range s.labels {
			if at := labels[label]; at.experiment == e {
				for i := at.from; i < at.to; i++ {
					e.Peaks[i].Multiplicity = s.Multiplicity
				}
				found, labels[label] = true, place{experiment: e}
			}
		}
		if !found {
			e.Peaks = append(e.Peaks, s.Peak)
		}
	}
}
