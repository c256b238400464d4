package shape

import (
	"fmt"
	"math"

	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
)

// nearDegrees is how far from a marked angle a torsion still counts as near it.
const nearDegrees = 15

// Histogram counts the samples of a survey.
type Histogram struct {
	Count, Conformers, Compounds int
	Unmeasured                   int
	Bins                         []Bin
	Mark                         *Mark // nil if no angle is marked

	absolute bool
	last     Sample // that was counted
}

// Bin counts the torsions from Min up to Max.
type Bin struct {
	Min, Max float64
	Count    int
	Example  string // the id of the first conformer with one
}

// Mark counts the torsions within some degrees of an angle.
type Mark struct {
	Angle, Within float64
	Count         int
}

// NewHistogram returns one with nothing counted yet. Signed bins are centred on
// multiples of their width; absolute ones start at 0. marked may be nil.
func NewHistogram(width float64, absolute bool, marked *float64) *Histogram {
	h := &Histogram{absolute: absolute}
	from := width/2 - 180
	if absolute {
		from = 0
	}
	for ; from < 180; from += width {
		h.Bins = append(h.Bins, Bin{Min: from, Max: from + width})
	}
	if marked != nil {
		h.Mark = &Mark{Angle: h.fold(*marked), Within: nearDegrees}
	}
	return h
}

func (h *Histogram) fold(angle float64) float64 {
	if h.absolute {
		return math.Abs(geom.Wrap(angle))
	}
	return geom.Wrap(angle)
}

// Add counts a sample. They must come in the order of their conformers.
func (h *Histogram) Add(s Sample) {
	if math.IsNaN(s.Angle) {
		h.Unmeasured++
		return
	}
	h.Count++
	if s.Compound != h.last.Compound {
		h.Compounds++
	}
	if s.Compound != h.last.Compound || s.Conformer != h.last.Conformer {
		h.Conformers++
	}
	h.last = s
	angle := h.fold(s.Angle)
	bin := h.binOf(angle)
	if bin.Count == 0 {
		bin.Example = ids.Conformer(s.Compound, s.Conformer)
	}
	bin.Count++
	if h.Mark != nil && math.Abs(geom.Wrap(angle-h.Mark.Angle)) <= h.Mark.Within {
		h.Mark.Count++
	}
}

func (h *Histogram) binOf(angle float64) *Bin {
	first := h.Bins[0]
	i := int(math.Floor((angle - first.Min) / (first.Max - first.Min)))
	if i < 0 || i >= len(h.Bins) { // -180 is 180
		i = len(h.Bins) - 1
	}
	return &h.Bins[i]
}

// SVG draws the histogram of a query's torsion.
func (h *Histogram) SVG(atoms [4]int, query string, incomplete bool) string {
	picture := svg.Histogram{
		Title:    fmt.Sprintf("Torsion %s of %s", naming.Dashed(atoms[:]), query),
		Subtitle: fmt.Sprintf("torsions: %d, conformers: %d, compounds: %d", h.Count, h.Conformers, h.Compounds),
		From:     h.Bins[0].Min,
		Width:    h.Bins[0].Max - h.Bins[0].Min,
	}
	if h.absolute {
		picture.Subtitle += "; signs dropped"
	}
	if incomplete {
		picture.Subtitle += "; incomplete"
	}
	for _, bin := range h.Bins {
		picture.Counts = append(picture.Counts, bin.Count)
	}
	if h.Mark != nil {
		picture.Marker = &h.Mark.Angle
	}
	return string(picture.Append(nil))
}
