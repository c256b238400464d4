package spectrum

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/engine/assign"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/internal/lazy"
)

func middle(a, b float64) float64 { return math.Round((a+b)*5e5) / 1e6 }

// List is an unassigned spectrum.
type List struct {
	Nucleus site.Nucleus
	Signals []assign.Signal
}

// maxSignals is the length of the longest peak list.
const maxSignals = 300

var (
	typography = strings.NewReplacer("⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9",
		"₂", "2", "₃", "3", "−", "-", "–", "-", "—", "-", "‒", "-", "‐", "-", "‑", "-", "∼", "~", "×", "x",
		"\u00a0", " ", "\u2009", " ", "\u202f", " ", "\ufeff", "", "（", "(", "）", ")", "，", ",", "𝛿", "δ", "\uf064", "δ", "\r", "")

	// A heading is "13C{1H} NMR", "C-13 NMR" or "δC".
	heading = lazy.Regexp(`(?i)\b(\d{1,3} ?[a-z]{1,2}|[a-z]{1,2}-?\d{1,3}|[hcfp])[ -]?(?:\{[^}]{0,12}\})?[ -]*NMR|δ ?(?-i:([HCFPN]))\b`)
	// What follows a spectrum in a paper.
	otherData = lazy.Regexp(`\b(?:HR-?MS|HR-?ESI|HR-?EI|HRFAB|LR-?MS|LC-?MS|GC-?MS|ESI|EI-?MS|MS|FT-?IR|IR|UV|HPLC|Anal|[Cc]alcd|[Ee]lemental|[Mm]\.?p|m/z|Rf|[Yy]ield)\b|\[α\]`)
	// A word, a shift or range, or an opening bracket. A range's second number may be negative after "to" or "-".
	token    = lazy.Regexp(`^(?:(-?(?:\d+\.?\d*|\.\d+))(?:(?:-| +- +| *~ *| +to +)(-?\d+\.?\d*))?|[\pL][\pL\d]*(?:-[\pL]?\d+[a-z]?\b|-\pL+)*|[(\[])`)
	unit     = lazy.Regexp(`^ *(?:[kM]?Hz|K\b|°|%|mg\b|mM\b)`)
	coupling = lazy.Regexp(`^J\w* *= *[\d., and]*\d *Hz|^J\w* *= *[\d.]+`)
	times    = lazy.Regexp(`^x ?\d\b`)
	count    = lazy.Regexp(`^(\d{1,3}) ?(?:x ?|[HCFP]\b)|\bx ?(\d{1,3})$`)
	attached = lazy.Regexp(`^(?:\d+ ?x? ?)?(?:[ONS]|Ar-?)?(?:C(H[23]?|q|quat)?|(Me))$`)
)

// ParseList reads peak lists, typed ("170.6, 60.4, 21.0") or pasted from a paper
// ("1H NMR (400 MHz, CDCl3) δ 7.31-7.22 (m, 5H), 4.12 (q, J = 7.1 Hz, 2H)"), and
// passes over the other data of an experimental section. Text without a heading
// is of the given nucleus; if that is zero, of 13C when a shift is above 16 ppm,
// and else of 1H. Text with headings yields the lists of the given nucleus, or all.
func ParseList(text string, nucleus site.Nucleus) ([]List, error) {
	if len(text) > maxText {
		return nil, fmt.Errorf("the peak list is longer than the limit of %d bytes", maxText)
	}
	var lists []List
	for _, part := range sections(typography.Replace(text)) {
		if nucleus.Element != 0 && part.nucleus.Element != 0 && part.nucleus != nucleus {
			continue
		}
		signals, err := parseSignals(part.text)
		if err != nil {
			return nil, err
		}
		if len(signals) == 0 {
			continue
		}
		guess := site.Proton
		if slices.ContainsFunc(signals, func(s assign.Signal) bool { return s.High > 16 }) {
			guess = site.Carbon
		}
		list := List{cmp.Or(part.nucleus, nucleus, guess), signals}
		if slices.ContainsFunc(lists, func(l List) bool { return l.Nucleus == list.Nucleus }) {
			return nil, fmt.Errorf("the text has two %v spectra; give those of one compound", list.Nucleus)
		}
		if list.Nucleus != site.Carbon {
			for i := range signals {
				signals[i].Attached = -1
			}
		}
		lists = append(lists, list)
	}
	if len(lists) == 0 && nucleus.Element != 0 {
		return nil, fmt.Errorf("the peak list has no %v shifts", nucleus)
	} else if len(lists) == 0 {
		return nil, errors.New(`the peak list has no shifts; write them in ppm, as in "170.6, 60.4, 21.0, 14.2"`)
	}
	return lists, nil
}

type section struct {
	nucleus site.Nucleus // zero without a heading
	text    string
}

func sections(text string) (parts []section) {
	start := 0
	for _, at := range heading().FindAllStringSubmatchIndex(text, -1) {
		name := text[max(at[2], at[4]):max(at[3], at[5])]
		n, err := site.NucleusNamed(strings.ReplaceAll(name, " ", ""))
		if err != nil {
			continue
		}
		if len(parts) > 0 {
			parts[len(parts)-1].text = text[start:at[0]]
		}
		parts, start = append(parts, section{n, text[at[1]:]}), at[1]
	}
	if parts == nil {
		return []section{{text: text}}
	}
	return parts
}

func parseSignals(text string) (signals []assign.Signal, err error) {
	follows := false // whether a bracket here would describe the last signal
	for text != "" {
		m := token().FindStringSubmatch(text[:min(len(text), 64)])
		if m == nil {
			text, follows = text[1:], follows && text[0] <= ' '
			continue
		}
		rest := text[len(m[0]):]
		switch near := text[:min(len(text), 80)]; {
		case startsWith(otherData(), near) && len(signals) > 0:
			return signals, nil
		case m[0] == "(" || m[0] == "[":
			var inside string
			if inside, rest = bracket(text); follows {
				describe(&signals[len(signals)-1], inside)
			}
		case coupling().MatchString(near):
			rest = text[len(coupling().FindString(near)):]
		case times().MatchString(near):
			rest = text[len(times().FindString(near)):]
		case m[1] == "" && strings.HasPrefix(m[0], "δ"):
			rest = text[len("δ"):] // as in δ7.26
		case m[1] == "" || unit().MatchString(rest[:min(len(rest), 16)]):
		case strings.HasPrefix(rest, "H") || strings.HasPrefix(rest, "C"):
			// A count outside brackets: "1.25 t 3H".
			if len(signals) > 0 {
				describe(&signals[len(signals)-1], m[0]+"H")
			}
		default:
			a, errA := parseShift(m[1])
			b, errB := parseShift(cmp.Or(m[2], m[1]))
			if cmp.Or(errA, errB) != nil {
				return nil, fmt.Errorf("%.30q in the peak list is not a shift in ppm", m[0])
			} else if len(signals) == maxSignals {
				return nil, fmt.Errorf("the peak list has more than the limit of %d signals", maxSignals)
			}
			signals, follows = append(signals, assign.Signal{Low: min(a, b), High: max(a, b), Attached: -1}), true
		}
		text = rest
	}
	return signals, nil
}

func startsWith(re *regexp.Regexp, text string) bool {
	at := re.FindStringIndex(text)
	return at != nil && at[0] == 0
}

// bracket cuts text after the bracket that closes its first one. If none does,
// only the opening is passed over.
func bracket(text string) (inside, rest string) {
	depth := 0
	for i := range min(len(text), 400) {
		switch text[i] {
		case '(', '[':
			depth++
		case ')', ']':
			if depth--; depth == 0 {
				return text[1:i], text[i+1:]
			}
		}
	}
	return "", text[1:]
}

// describe takes what it can use from "dd, J = 8.1, 2.0 Hz, 2H" or "2 x CH3". A
// carbon's s, d, t or q is not used, because it may be coupling to fluorine.
func describe(s *assign.Signal, text string) {
	for _, item := range strings.FieldsFunc(text, func(c rune) bool { return c == ',' || c == ';' }) {
		item = strings.TrimSpace(item)
		if m := count().FindStringSubmatch(item); m != nil && s.Count == 0 {
			s.Count, _ = strconv.Atoi(m[1] + m[2])
		}
		// "2C" counts carbons of any kind, where "C" alone is one without hydrogens.
		if m := attached().FindStringSubmatch(item); m != nil && (m[1]+m[2] != "" || item == "C") {
			s.Attached = map[string]int{"H": 1, "H2": 2, "H3": 3, "Me": 3}[m[1]+m[2]]
		}
	}
}
