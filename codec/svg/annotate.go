package svg

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/conreg/conreg/engine/cip"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
)

const (
	noteSize     = 9.5
	maxNoteWidth = 4 * bondLength
	sampleGap    = 3 // between the points that stand for a line or a text
	// maxNoteWork bounds the points looked at; after it notes go straight above their atoms.
	maxNoteWork = 100_000_000
)

// note is a small text to be set near a point.
type note struct {
	text string
	at   plane.Point
	font font
}

// occupy records that a rectangle is drawn on.
func (s *scene) occupy(b box) {
	s.cover(b)
	for y := imag(b.low); y < imag(b.high)+1; y += imag(b.size()) / 2 {
		s.occupyLine(complex(real(b.low), y), complex(real(b.high), y))
	}
}

func (s *scene) occupyLine(from, to plane.Point) {
	if !s.annotated() {
		return
	}
	if s.taken == nil {
		s.taken = map[cell][]plane.Point{}
	}
	n := 1 + math.Floor(plane.Norm(to-from)/sampleGap)
	for i := range int(n) + 1 {
		p := from + plane.Scale(to-from, float64(i)/n)
		s.taken[cellOf(p)] = append(s.taken[cellOf(p)], p)
	}
}

// cell is a square of the picture, a bond length across.
type cell struct{ x, y int32 }

func cellOf(p plane.Point) cell {
	return cell{int32(math.Floor(real(p) / bondLength)), int32(math.Floor(imag(p) / bondLength))}
}

func (s *scene) annotated() bool { return s.Numbered || len(s.Notes) > 0 || len(s.m.Marks) > 0 }

// annotate sets the stereo labels, notes and numbers, each in the clearest
// place that is left.
func (s *scene) annotate(ctx context.Context) error {
	notes, err := s.stereoNotes(ctx)
	if err != nil {
		return err
	}
	for _, atom := range slices.Sorted(maps.Keys(s.Notes)) {
		notes = append(notes, note{shortened(s.Notes[atom], noteSize, maxNoteWidth), s.at[atom], font{colour: noteColour}})
	}
	for atom, at := range s.at {
		if n := s.Options.number(int32(atom), s.given); s.Numbered && n > 0 {
			notes = append(notes, note{strconv.Itoa(n), at, font{colour: numberColour}})
		}
	}
	for _, n := range notes {
		if err := ctx.Err(); err != nil {
			return err
		}
		b := s.clearest(n.at, complex(textWidth(n.text, noteSize)/2, noteSize*capHeight/2))
		n.font.size, n.font.anchor = noteSize, "middle"
		s.text(n.text, complex(real(b.centre()), imag(b.high)), n.font)
		s.occupy(b)
	}
	return nil
}

// stereoNotes returns the CIP descriptors and the names of stereo groups. An
// absolute centre is called so only beside others that are not.
func (s *scene) stereoNotes(ctx context.Context) (notes []note, err error) {
	descriptors := make([]string, len(s.m.Marks))
	if s.CIP {
		labels, err := new(cip.Labeler).LabelsContext(ctx, s.m)
		if err != nil {
			return nil, err
		}
		for _, l := range labels {
			descriptors[l.Mark] = "(" + l.Descriptor.String() + ")"
		}
	}
	var numbers [mol.Or + 1][]uint16 // of the groups of each kind, to count them from 1
	for _, k := range s.m.Marks {
		if i, found := slices.BinarySearch(numbers[k.Group.Kind], k.Group.Number); !found {
			numbers[k.Group.Kind] = slices.Insert(numbers[k.Group.Kind], i, k.Group.Number)
		}
	}
	grouped := len(numbers[mol.And])+len(numbers[mol.Or]) > 0
	for i, k := range s.m.Marks {
		at, group := (s.at[k.A]+s.at[k.B])/2, ""
		switch before, _ := slices.BinarySearch(numbers[k.Group.Kind], k.Group.Number); {
		case k.Group.Kind == mol.And:
			group = "&" + strconv.Itoa(before+1)
		case k.Group.Kind == mol.Or:
			group = "or" + strconv.Itoa(before+1)
		case grouped && k.Kind != mol.CisTrans:
			group = "abs"
		}
		if group != "" {
			notes = append(notes, note{group, at, font{colour: stereoColour}})
		}
		if descriptors[i] != "" {
			notes = append(notes, note{descriptors[i], at, font{colour: stereoColour, italic: true}})
		}
	}
	return notes, nil
}

// clearest returns the box of a given half-size that is near a point and covers
// least of what is drawn.
func (s *scene) clearest(at, half plane.Point) (best box) {
	const directions = 24
	if s.noteWork > maxNoteWork {
		return around(at+above*noteSize, half)
	}
	var near []plane.Point
	reach := 2*half + complex(20, 20)
	low, high := cellOf(at-reach), cellOf(at+reach)
	for x := low.x; x <= high.x; x++ {
		for y := low.y; y <= high.y; y++ {
			near = append(near, s.taken[cell{x, y}]...)
		}
	}
	least := math.Inf(1)
	for gap := 3.0; gap < 18 && 0.6*gap < least; gap += 2 {
		for i := range directions {
			d := plane.Turn(2*math.Pi*float64(i)/directions) * above
			edge := min(real(half)/math.Abs(real(d)), imag(half)/math.Abs(imag(d)))
			b := around(at+plane.Scale(d, edge+gap), half)
			cost := 0.6*gap + 0.1*edge
			s.noteWork += len(near)
			for _, p := range near {
				if cost += plane.Shortfall(b.distance(p), 2.5); cost >= least {
					break
				}
			}
			if cost < least-1e-6 {
				best, least = b, cost
			}
		}
	}
	return best
}
