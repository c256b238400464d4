package spectrum

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/internal/lazy"
)

// nmrshiftdb2 writes a field a spectrum, "Spectrum 13C 0", whose value is
// "shift;intensity and multiplicity;atom|" for each peak, atoms counted from 0.
// Its conditions are in shared fields, led by the spectrum's number:
// "0:298 1:Unreported". Two-dimensional spectra ("Spectrum H,C-HSQC 5") do not
// match, and stay ordinary properties.
var (
	spectrumField = lazy.Regexp(`^Spectrum (\d+[A-Za-z]{1,2}) (\d+)$`)
	ratio         = lazy.Regexp(`^[\d.:]+(?:[\s)]|$)`)
	numbered      = lazy.Regexp(`(?:^|\s)(\d+):`)
)

const (
	solventField     = "Solvent"
	frequencyField   = "Field Strength [MHz]"
	temperatureField = "Temperature [K]"
	programField     = "Program"
	hydrogensField   = "Diastereotopic Hydrogens" // ours: a, b or - for each peak
	unreported       = "Unreported"
)

// calculationFields are those that only a calculated spectrum has.
var calculationFields = []string{programField, "NMRProgram", "NMRModel", "NMRMethod", "NMRLocalis", "NMRBasisSet", "GeomMethod", "GeomBasisSet"}

// Describes reports whether a property gives conditions by the spectra's numbers.
func Describes(p record.Property) bool {
	switch p.Name {
	case solventField, frequencyField, temperatureField, hydrogensField, "Assignment Method", "NMRStandard":
	default:
		if !slices.Contains(calculationFields, p.Name) {
			return false
		}
	}
	at := numbered().FindStringIndex(p.Value)
	return at != nil && at[0] == 0
}

// condition names one field's value for the spectrum with some number.
type condition struct{ field, spectrum string }

func conditionsOf(properties []record.Property) map[condition]string {
	values := map[condition]string{}
	for _, p := range properties {
		if !Describes(p) {
			continue
		}
		// A ratio such as "CDCl3/CD3OD 9:1" is no spectrum's number.
		leads := slices.DeleteFunc(numbered().FindAllStringSubmatchIndex(p.Value, -1), func(at []int) bool {
			return p.Name == solventField && at[0] > 0 && ratio().MatchString(p.Value[at[1]:])
		})
		for i, at := range leads {
			end := len(p.Value)
			if i+1 < len(leads) {
				end = leads[i+1][0]
			}
			value := strings.Join(strings.Fields(p.Value[at[1]:end]), " ")
			if value == unreported || value == "Unknown" {
				value = ""
			}
			values[condition{p.Name, p.Value[at[2]:at[3]]}] = value
		}
	}
	return values
}

func (r *reader) nmrshiftdb(properties []record.Property) {
	conditions := conditionsOf(properties)
	for _, p := range properties {
		name := spectrumField().FindStringSubmatch(p.Name)
		if name == nil {
			continue
		}
		nucleus, err := site.NucleusNamed(name[1])
		if err != nil {
			r.fault(p.Name, err)
			continue
		}
		s := Spectrum{
			Nucleus:     nucleus,
			Solvent:     conditions[condition{solventField, name[2]}],
			Frequency:   quantity(conditions[condition{frequencyField, name[2]}]),
			Temperature: quantity(conditions[condition{temperatureField, name[2]}]),
		}
		var method []string
		for _, field := range calculationFields {
			value, ok := conditions[condition{field, name[2]}]
			if s.Calculated = s.Calculated || ok; value != "" && !slices.Contains(method, value) {
				method = append(method, value)
			}
		}
		s.Method = strings.Join(method, ", ")
		hydrogens := conditions[condition{hydrogensField, name[2]}]
		// Long values are folded at any place.
		for text := range strings.SplitSeq(strings.ReplaceAll(p.Value, "\n", ""), "|") {
			if strings.TrimSpace(text) != "" {
				r.nmrshiftdbPeak(p.Name, &s, text, hydrogens)
			}
		}
		r.keep(p.Name, s)
	}
}

func (r *reader) nmrshiftdbPeak(where string, s *Spectrum, text, hydrogens string) {
	parts := strings.Split(text, ";")
	if len(parts) < 3 {
		r.fault(where, fmt.Errorf("%.30q is not shift;intensity;atom; the peak is left out", text))
		return
	}
	shift, err := parseShift(parts[0])
	if err != nil {
		r.fault(where, err)
		return
	}
	middle, atom := strings.Join(parts[1:len(parts)-1], ","), strings.TrimSpace(parts[len(parts)-1])
	p := Peak{Shift: shift, Atom: Unassigned, Multiplicity: strings.TrimSpace(strings.TrimLeft(middle, "0123456789. "))}
	if atom == "" {
		s.Peaks = append(s.Peaks, p)
		return
	}
	p.Atom = atomIndex(atom, 0)
	if i := len(s.Peaks); i < len(hydrogens) {
		p.Hydrogen = uint8(1 + strings.IndexByte("ab", hydrogens[i]))
	}
	r.add(where, s, p, atom+" (counted from 0)")
}

// AppendFields appends the spectra as nmrshiftdb2's fields. These cannot say
// which of two counted hydrogens is meant, so a field of our own does.
func AppendFields(dst []record.Property, spectra []Spectrum) []record.Property {
	var solvents, frequencies, temperatures, programs, hydrogens []string
	plain := strings.NewReplacer("|", "/", ";", ",", "\n", " ")
	known := func(x float64) string {
		if x == 0 {
			return unreported
		}
		return number(x)
	}
	for i, s := range spectra {
		var peaks, letters strings.Builder
		for _, p := range s.Peaks {
			letters.WriteByte("-ab"[p.Hydrogen])
			atom := ""
			if p.Atom != Unassigned {
				atom = strconv.Itoa(int(p.Atom))
			}
			fmt.Fprintf(&peaks, "%s;0.0%s;%s|", number(p.Shift), plain.Replace(p.Multiplicity), atom)
		}
		dst = append(dst, record.Property{Name: fmt.Sprintf("Spectrum %v %d", s.Nucleus, i), Value: peaks.String()})
		lead := strconv.Itoa(i) + ":"
		solvents = append(solvents, lead+cmp.Or(plain.Replace(s.Solvent), unreported))
		frequencies = append(frequencies, lead+known(s.Frequency))
		temperatures = append(temperatures, lead+known(s.Temperature))
		if strings.ContainsAny(letters.String(), "ab") {
			hydrogens = append(hydrogens, lead+letters.String())
		}
		if s.Calculated {
			programs = append(programs, lead+cmp.Or(plain.Replace(s.Method), unreported))
		}
	}
	for i, values := range [][]string{solvents, frequencies, temperatures, programs, hydrogens} {
		if len(values) > 0 {
			name := [...]string{solventField, frequencyField, temperatureField, programField, hydrogensField}[i]
			dst = append(dst, record.Property{Name: name, Value: strings.Join(values, " ")})
		}
	}
	return dst
}
