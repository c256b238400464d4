package registry

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/shape"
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

const defaultBinWidth = 15

// Torsions measures a torsion in every match in every stored conformer.
func (r *Registry) Torsions(ctx context.Context, req TorsionsRequest) (d TorsionDistribution, err error) {
	req.Atoms = cmp.Or(req.Atoms, [4]int{1, 2, 3, 4})
	req.Width = cmp.Or(req.Width, defaultBinWidth)
	sought, err := substructure(req.Query, req.Matching, req.Geometry, nil, req.Filter)
	if err := cmp.Or(err, req.check()); err != nil {
		return d, err
	}
	h := shape.NewHistogram(float64(req.Width), req.Absolute, req.Angle)
	err = r.searcher().Torsions(ctx, sought, req.Atoms, h)
	if err != nil && !errors.Is(err, ErrIncomplete) {
		return d, err
	}
	d = TorsionDistribution{
		Atoms: req.Atoms, Count: h.Count, Conformers: h.Conformers, Compounds: h.Compounds,
		Unmeasured: h.Unmeasured, Near: (*NearAngle)(h.Mark),
	}
	for _, bin := range h.Bins {
		d.Bins = append(d.Bins, TorsionBin(bin))
	}
	if err != nil {
		d.Incomplete, d.Error = true, err.Error()
	}
	if req.SVG {
		d.SVG = h.SVG(req.Atoms, cmp.Or(req.Query.SMILES, req.Query.Name), d.Incomplete)
	}
	return d, nil
}

func (req *TorsionsRequest) check() error {
	switch {
	case req.Width < 0 || req.Width > 90 || 180%req.Width != 0:
		return fault.Invalidf(
			"the width of a bin must divide 180 and be at most 90, as 5, 10, 15 and 30 do; %d does not", req.Width)
	case req.Angle != nil && !(math.Abs(*req.Angle) <= 360):
		return fault.Invalidf("the angle must lie between -360 and 360 degrees")
	}
	return nil
}
