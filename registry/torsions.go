package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
)

// TorsionsRequest asks how a substructure's torsion is distributed over the
// stored conformers.
type TorsionsRequest struct {
	// Query is as in a SearchRequest.
	Query Input `json:"query"`
	Matching
	// Atoms names the torsion as a Geometry would. The zero value means 1-2-3-4.
	Atoms [4]int `json:"atoms,omitzero"`
	// Geometry, if it is given, admits only the matches that have it.
	Geometry
	Filter
	// Width is that of a bin, in whole degrees that divide 180, or 0 for 15.
	Width int `json:"width,omitempty"`
	// Absolute drops each torsion's sign, so that mirror images count alike.
	Absolute bool `json:"absolute,omitempty"`
	// Angle, if it is given, is a torsion to judge against the rest.
	Angle *float64 `json:"angle,omitempty"`
	SVG   bool     `json:"svg,omitempty"` // also draw the histogram
}

// TorsionDistribution counts IUPAC torsions. Four atoms of a conformer count
// once, however many matches they are in.
type TorsionDistribution struct {
	Atoms      [4]int `json:"atoms"`
	Count      int    `json:"count"`
	Conformers int    `json:"conformers"`
	Compounds  int    `json:"compounds"`
	// Unmeasured counts the torsions left out because they were not typed, have
	// three atoms in a line, or need a hydrogen that the model lacks.
	Unmeasured int          `json:"unmeasured,omitempty"`
	Bins       []TorsionBin `json:"bins"`
	Near       *NearAngle   `json:"near,omitempty"`
	// Incomplete says that the effort ran out, so that matches may be missing, and Error says where.
	Incomplete bool   `json:"incomplete,omitempty"`
	Error      string `json:"error,omitempty"`
	SVG        string `json:"svg,omitempty"`
}

// TorsionBin counts the torsions from Min up to Max. Signed bins are centred on
// multiples of their width, so the last one reaches past 180.
type TorsionBin struct {
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Count   int     `json:"count"`
	Example string  `json:"example,omitempty"` // the first conformer with one
}

// NearAngle counts the torsions within some degrees of a request's Angle.
type NearAngle struct {
	Angle  float64 `json:"angle"`
	Within float64 `json:"within"`
	Count  int     `json:"count"`
}

const (
	defaultBinWidth = 15
	nearDegrees     = 15
)

// torsionSample is one torsion of one conformer; NaN if it cannot be measured.
type torsionSample struct {
	compound, conformer uint64
	angle               float64
}

// Torsions measures a torsion in every match in every stored conformer.
func (r *Registry) Torsions(ctx context.Context, req TorsionsRequest) (d TorsionDistribution, err error) {
	req.Atoms, req.Width = cmp.Or(req.Atoms, [4]int{1, 2, 3, 4}), cmp.Or(req.Width, defaultBinWidth)
	if err := cmp.Or(req.Matching.check(), req.Geometry.check(), req.check()); err != nil {
		return d, err
	}
	q, err := r.soleQuery(ctx, req.Query, req.Matching)
	if err != nil {
		return d, err
	}
	survey, err := r.newSurvey(q, req)
	if err != nil {
		return d, err
	}
	p, err := r.newProbe(ctx, q, req.Matching)
	if err != nil {
		return d, err
	}
	d = req.blank()
	var last torsionSample
	for samples, err := range scanMatches(ctx, r, p, req.Filter, 0, survey.measure) {
		if errors.Is(err, ErrIncomplete) {
			d.Incomplete, d.Error = true, err.Error()
		} else if err != nil {
			return TorsionDistribution{}, err
		}
		for _, s := range samples {
			d.add(s, &last, req.Absolute)
		}
	}
	if req.SVG {
		d.SVG = d.draw(cmp.Or(req.Query.SMILES, req.Query.Name), req.Absolute)
	}
	return d, nil
}

func (req *TorsionsRequest) check() error {
	switch {
	case req.Width < 0 || req.Width > 90 || 180%req.Width != 0:
		return fault.Invalidf("the width of a bin must divide 180 and be at most 90, as 5, 10, 15 and 30 do; %d does not", req.Width)
	case req.Angle != nil && !(math.Abs(*req.Angle) <= 360):
		return fault.Invalidf("the angle must lie between -360 and 360 degrees")
	}
	return nil
}

// blank returns the request's distribution with nothing counted yet.
func (req *TorsionsRequest) blank() TorsionDistribution {
	d, width := TorsionDistribution{Atoms: req.Atoms}, float64(req.Width)
	from := width/2 - 180
	if req.Absolute {
		from = 0
	}
	for ; from < 180; from += width {
		d.Bins = append(d.Bins, TorsionBin{Min: from, Max: from + width})
	}
	if req.Angle != nil {
		d.Near = &NearAngle{Angle: foldAngle(*req.Angle, req.Absolute), Within: nearDegrees}
	}
	return d
}

func foldAngle(angle float64, absolute bool) float64 {
	if absolute {
		return math.Abs(geom.Wrap(angle))
	}
	return geom.Wrap(angle)
}

// add counts a sample. They come in the order of their conformers, and last is
// the one counted before.
func (d *TorsionDistribution) add(s torsionSample, last *torsionSample, absolute bool) {
	if math.IsNaN(s.angle) {
		d.Unmeasured++
		return
	}
	if s.compound != last.compound {
		d.Compounds++
	}
	if s.compound != last.compound || s.conformer != last.conformer {
		d.Conformers++
	}
	*last = s
	angle, first := foldAngle(s.angle, absolute), d.Bins[0]
	i := int(math.Floor((angle - first.Min) / (first.Max - first.Min)))
	if i < 0 || i >= len(d.Bins) { // -180 is 180
		i = len(d.Bins) - 1
	}
	if d.Bins[i].Count == 0 {
		d.Bins[i].Example = ids.Conformer(s.compound, s.conformer)
	}
	d.Bins[i].Count++
	d.Count++
	if d.Near != nil && math.Abs(geom.Wrap(angle-d.Near.Angle)) <= d.Near.Within {
		d.Near.Count++
	}
}

func (d *TorsionDistribution) draw(query string, absolute bool) string {
	h := svg.Histogram{
		Title:    fmt.Sprintf("Torsion %s of %s", naming.Dashed(d.Atoms[:]), query),
		Subtitle: fmt.Sprintf("torsions: %d, conformers: %d, compounds: %d", d.Count, d.Conformers, d.Compounds),
		From:     d.Bins[0].Min, Width: d.Bins[0].Max - d.Bins[0].Min,
	}
	if absolute {
		h.Subtitle += "; signs dropped"
	}
	if d.Incomplete {
		h.Subtitle += "; incomplete"
	}
	for _, bin := range d.Bins {
		h.Counts = append(h.Counts, bin.Count)
	}
	if d.Near != nil {
		h.Marker = &d.Near.Angle
	}
	return string(h.Append(nil))
}

// survey measures one torsion of a query.
type survey struct {
	r        *Registry
	torsion  *shapeTest // of the torsion alone, with a range that holds any angle
	geometry *shapeTest // nil if every match counts
}

func (r *Registry) newSurvey(q *query.Query, req TorsionsRequest) (s survey, err error) {
	var notes, more []string
	s.r = r
	if s.torsion, notes, err = (Geometry{Torsions: []TorsionRange{{Atoms: req.Atoms, Min: -180, Max: 180}}}).on(q); err != nil {
		return s, err
	}
	s.geometry, more, err = req.on(q)
	r.notifyAll(append(notes, more...))
	return s, err
}

// measure appends the samples of the worker's compound.
func (s survey) measure(w *scanWorker, samples []torsionSample) ([]torsionSample, error) {
	for poses, err := range s.r.poses(w.ctx, w.compound, 0) {
		if err != nil {
			return samples, err
		}
		samples = s.measurePoses(w, poses, samples)
	}
	return samples, w.ctx.Err()
}

func (s survey) measurePoses(w *scanWorker, poses []pose, samples []torsionSample) []torsionSample {
	type site struct {
		pose  int
		atoms [4]int32
	}
	start, seen := len(samples), map[site]bool{}
	var match []int32
	var scratch Hit
	for atoms := range w.mappings() {
		for i := range poses {
			p := &poses[i]
			match = append(match[:0], atoms...)
			s.eachPlacing(p, match, 0, func(four [4]int32, placed bool) {
				if seen[site{i, four}] || s.geometry != nil && !s.geometry.place(p, slices.Clone(match), s.geometry.atoms, &scratch) {
					return
				}
				seen[site{i, four}], seen[site{i, [4]int32{four[3], four[2], four[1], four[0]}}] = true, true
				sample := torsionSample{w.compound, p.number, math.NaN()}
				if placed {
					if angle, ok := p.torsion(four); ok {
						sample.angle = angle
					}
				}
				samples = append(samples, sample)
			})
		}
		if w.ctx.Err() != nil {
			break
		}
	}
	slices.SortStableFunc(samples[start:], func(a, b torsionSample) int { return cmp.Compare(a.conformer, b.conformer) })
	return samples
}

// eachPlacing calls visit with the torsion's atoms in a match, once for each
// choice among the pose's hydrogens for the counted ones from atom k on. placed
// is false if the pose has none to choose from.
func (s survey) eachPlacing(p *pose, match []int32, k int, visit func(four [4]int32, placed bool)) {
	atoms := s.torsion.torsions[0]
	if k == len(atoms) {
		four := [4]int32{match[atoms[0]], match[atoms[1]], match[atoms[2]], match[atoms[3]]}
		visit(four, slices.Min(four[:]) >= 0)
		return
	}
	atom, found := atoms[k], false
	if counted := match[atom]; counted < 0 {
		for j, h := range p.Hydrogens {
			if index := int32(len(p.Coords) + j); h.On == match[s.torsion.parents[atom]] && !slices.Contains(match, index) {
				match[atom], found = index, true
				s.eachPlacing(p, match, k+1, visit)
				match[atom] = counted
			}
		}
	}
	if !found {
		s.eachPlacing(p, match, k+1, visit)
	}
}
