package nmr

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/mol"
)

// drawPredictions returns a row of pictures for each nucleus that the sample has:
// the structure, with shifts beside its atoms, and the spectrum.
func (s *Sample) drawPredictions(ctx context.Context, byNucleus [][]Predicted) string {
	var pictures []*svg.Picture
	for _, sites := range byNucleus {
		if len(sites) > 0 {
			pictures = append(pictures, s.drawLabelled(ctx, shiftLabels(sites)), drawSpectrum(sites))
		}
	}
	return string(svg.Append(nil, 2, pictures...))
}

func drawSpectrum(sites []Predicted) *svg.Picture {
	n := sites[0].Nucleus
	var sticks []svg.Stick
	for _, at := range sites {
		if at.Class == len(sticks) {
			sticks = append(sticks, svg.Stick{Shift: Rounded(n, at.Shift), Uncertainty: Rounded(n, at.Uncertainty)})
		}
		stick := &sticks[at.Class]
		stick.Height += float64(at.Count)
		stick.Labels = append(stick.Labels, at.Named.Label())
		stick.Atoms = append(stick.Atoms, at.Named.Atom)
	}
	return svg.Spectrum(sticks, 10*n.Scale(), fmt.Sprintf("%v, predicted (ppm); caps show the uncertainty", n))
}

// shiftLabels returns the text to write beside each atom, by its number.
func shiftLabels(sites []Predicted) map[int]string {
	labels := map[int]string{}
	for _, at := range sites {
		places := 1
		if at.Nucleus.Element == mol.H {
			places = 2
		}
		if labels[at.Named.Atom] != "" {
			labels[at.Named.Atom] += "/"
		}
		labels[at.Named.Atom] += strconv.FormatFloat(Rounded(at.Nucleus, at.Shift), 'f', places, 64)
	}
	return labels
}

func (s *Sample) drawLabelled(ctx context.Context, labels map[int]string) *svg.Picture {
	// Drawn hydrogens would only crowd the labels.
	var bare mol.Molecule
	places := s.Input.FoldHydrogens(&bare, nil)
	o := svg.Options{Numbered: true, Numbers: make([]int, len(bare.Atoms)), Notes: map[int32]string{}}
	for atom, place := range places {
		if place < 0 {
			continue
		}
		o.Numbers[place] = atom + 1
		if label := labels[atom+1]; label != "" {
			o.Notes[place] = label
		}
	}
	if bare.Geometry == mol.Model {
		bare.Geometry, bare.Coords = mol.NoCoords, nil
		bare.Marks = nil
		for _, k := range s.InputMarks() {
			bare.Marks = append(bare.Marks, k.Renumbered(places))
		}
	}
	o.Caption = slices.DeleteFunc([]string{s.Name, s.ID()}, func(line string) bool { return line == "" })
	formula, err := svg.FormulaContext(ctx, &bare, o)
	if err != nil {
		return svg.Blank(cmp.Or(s.Name, "the structure"), "could not be drawn")
	}
	return formula
}
