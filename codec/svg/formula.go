package svg

import (
	"context"
	"slices"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/cip"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/engine/wedge"
	"github.com/conreg/conreg/internal/buf"
)

// scene is a molecule being drawn, as a formula or as a model.
type scene struct {
	canvas
	Options
	m        *mol.Molecule
	given    int           // the number of atoms before any hydrogens were added
	at       []plane.Point // each atom's place in pixels
	atoms    plane.Grid
	taken    map[cell][]plane.Point // points on everything drawn so far, for notes to avoid
	labels   [][]box                // what each atom's label covers; a bare corner has none
	noteWork int
}

// Formula draws a structural formula, leaving m as it is. It keeps the
// coordinates of a drawing that can show every mark, and otherwise makes its
// own. The error is for a mark that no drawing was found to show.
func Formula(m *mol.Molecule, o Options) (*Picture, error) {
	return FormulaContext(context.Background(), m, o)
}

// FormulaContext is Formula, and stops when ctx is cancelled.
func FormulaContext(ctx context.Context, m *mol.Molecule, o Options) (*Picture, error) {
	s := scene{Options: o, given: len(m.Atoms)}
	strokes, err := s.prepare(ctx, m, m.Geometry == mol.Drawing && typicalBond(m) > 0)
	if err != nil && m.Geometry == mol.Drawing {
		strokes, err = s.prepare(ctx, m, false)
	}
	if err != nil {
		return nil, err
	}
	rings, err := ring.Relevant(ctx, s.m)
	if err != nil {
		return nil, err
	}
	s.highlight()
	s.drawLabels()
	s.drawBonds(strokes, rings)
	if err := s.annotate(ctx); err != nil {
		return nil, err
	}
	s.drawTargets(func(int32) float64 { return bondLength / 3 })
	return &Picture{s.out, s.bounds, o.Caption}, nil
}

// prepare gives the scene its own copy of m, with coordinates and wedges.
func (s *scene) prepare(ctx context.Context, m *mol.Molecule, keep bool) ([]wedge.Stroke, error) {
	m = m.Clone()
	if !keep {
		m.Geometry, m.Coords = mol.NoCoords, nil
	}
	layout.ShowFusionHydrogens(m)
	var drawer layout.Drawer
	drawer.SetContext(ctx)
	unit := layout.BondLength
	if keep {
		unit = typicalBond(m)
	} else if err := drawer.Draw(m); err != nil {
		return nil, err
	}
	wedge.ShowHydrogens(m)
	s.m, s.at = m, make([]plane.Point, len(m.Atoms))
	for i, v := range m.Coords {
		s.at[i] = plane.Scale(complex(v.X-m.Coords[0].X, m.Coords[0].Y-v.Y), bondLength/unit)
	}
	var chooser wedge.Chooser
	chooser.SetContext(ctx)
	strokes, err := chooser.Choose(m)
	if err != nil {
		return nil, err
	}
	return strokes, uncross(ctx, m, strokes)
}

// uncross draws plainly the unmarked double bonds whose geometry is not in
// doubt: those with two like ligands, and those of an aromatic macrocycle.
func uncross(ctx context.Context, m *mol.Molecule, strokes []wedge.Stroke) error {
	if !slices.ContainsFunc(strokes, func(s wedge.Stroke) bool { return s.Style == wedge.Crossed }) {
		return nil
	}
	probe := m.Clone()
	if err := new(aromatic.Perceiver).PerceiveContext(ctx, probe); err != nil {
		return err
	}
	var crossed []int
	for i, b := range probe.Bonds {
		near, nearOK := m.EndLigands(b.A, b.B)
		far, farOK := m.EndLigands(b.B, b.A)
		if strokes[i].Style != wedge.Crossed || !nearOK || !farOK || m.Valence(b.A) > m.Connections(b.A)+1 || m.Valence(b.B) > m.Connections(b.B)+1 {
			continue
		}
		if strokes[i].Style = wedge.Plain; !b.Aromatic {
			crossed = append(crossed, i)
			probe.Marks = append(probe.Marks, mol.Mark{Kind: mol.CisTrans, A: b.A, B: b.B, Ligands: [4]int32{near[0], near[1], far[0], far[1]}})
		}
	}
	labels, err := new(cip.Labeler).LabelsContext(ctx, probe)
	for _, l := range labels {
		if l.Mark >= len(m.Marks) {
			strokes[crossed[l.Mark-len(m.Marks)]].Style = wedge.Crossed
		}
	}
	return err
}

// maxSpread is the longest bond or gap, in typical bonds, in a drawing worth keeping.
const maxSpread = 50

// typicalBond returns the median length of the bonds between heavy atoms, or 0
// if the coordinates are no use as a drawing.
func typicalBond(m *mol.Molecule) float64 {
	var heavy, all []float64
	for _, b := range m.Bonds {
		length := geom.Distance(m.Coords[b.A], m.Coords[b.B])
		if all = append(all, length); m.Atoms[b.A].Element != mol.H && m.Atoms[b.B].Element != mol.H {
			heavy = append(heavy, length)
		}
	}
	if len(heavy) == 0 {
		return 0
	}
	slices.Sort(heavy)
	typical := heavy[len(heavy)/2]
	far := func(v geom.Vec) bool {
		return !(geom.Distance(v, m.Coords[0]) <= typical*float64(maxSpread+len(m.Atoms)))
	}
	if slices.Min(all) < typical/20 || slices.Max(all) > typical*maxSpread || slices.ContainsFunc(m.Coords, far) {
		return 0
	}
	return typical
}

// highlight paints under the chosen atoms and bonds.
func (s *scene) highlight() {
	joined := make([]bool, len(s.at))
	if len(s.Bonds) > 0 {
		s.raw(`<path fill="none" stroke="` + highlightColour + `" stroke-width="11" d="`)
		for _, bond := range s.Bonds {
			b := s.m.Bonds[bond]
			s.polyline(s.at[b.A], s.at[b.B])
			joined[b.A], joined[b.B] = true, true
		}
		s.raw("\"/>\n")
	}
	for _, a := range s.Atoms {
		radius := 5.5
		if s.labelled(a) || !joined[a] {
			radius = 9.5
		}
		s.circle(s.at[a], radius)
		s.raw(` fill="` + highlightColour + "\"/>\n")
	}
}

// drawTargets covers each numbered atom with an unseen circle that a web page
// can find, colour and listen to.
func (s *scene) drawTargets(radius func(atom int32) float64, order ...int32) {
	if order == nil {
		order = buf.Identity(nil, len(s.at))
	}
	s.raw(`<g fill="none" pointer-events="all">` + "\n")
	for _, a := range order {
		if n := s.Options.number(a, s.given); n > 0 {
			s.circle(s.at[a], radius(a))
			s.printf(` data-atom="%"/>`+"\n", float64(n))
		}
	}
	s.raw("</g>\n")
}
