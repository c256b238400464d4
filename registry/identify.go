package registry

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/cip"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
)

// IdentifyRequest asks for the names of structures.
type IdentifyRequest struct {
	Inputs []Input `json:"inputs"`
	// Torsions give each record, which must not be a 3D model, a conformation.
	Torsions []Torsion `json:"torsions,omitempty"`
	// Atoms, if there are any, are the part of each record to name in its place.
	// Each bond that is cut leaves a hydrogen.
	Atoms   []int `json:"atoms,omitempty"`
	CIP     bool  `json:"cip,omitempty"`
	Explain bool  `json:"explain,omitempty"`
}

// Keys are the printable keys of a compound.
type Keys struct {
	Constitution  string `json:"constitution,omitempty"`
	Configuration string `json:"configuration,omitempty"` // one compound has one
	// Parent is the configuration key of the neutral compound without its salts and solvents.
	Parent   string `json:"parent,omitempty"`
	Tautomer string `json:"tautomer,omitempty"` // shared by tautomers, whatever their stereo
}

func publicKeys(k stored.Keys) Keys {
	return Keys{Constitution: k.Constitution, Configuration: k.Configuration, Parent: k.Parent, Tautomer: k.Tautomer}
}

// Identified is a record's name at each level.
type Identified struct {
	Origin
	SMILES  string `json:"smiles,omitempty"` // canonical
	Formula string `json:"formula,omitempty"`
	Keys
	// Conformation is the shell code of a 3D model or of typed torsions.
	Conformation string `json:"conformation,omitempty"`
	// Atoms are those that were named, if the request was for a part of the record.
	Atoms []int `json:"atoms,omitempty"`
	// Normalisations lead from the compound to its parent. The compound itself is not changed.
	Normalisations []string `json:"normalisations,omitempty"`
	// CIP holds labels such as "2R" and "4E", with the input's atom numbers.
	CIP         []string     `json:"cip,omitzero"`
	Explanation *Explanation `json:"explanation,omitempty"`
}

// Identify names each record. It needs no registry.
func Identify(ctx context.Context, req IdentifyRequest) iter.Seq2[Identified, error] {
	return intake.Each(ctx, sources(req.Inputs), func() func(*intake.Entry) Identified {
		w := &identifier{req: &req, Namer: naming.Namer{Depth: naming.NoFamily}}
		w.SetContext(ctx)
		return func(e *intake.Entry) Identified { return w.identify(ctx, e) }
	})
}

type identifier struct {
	naming.Namer
	req     *IdentifyRequest
	labeler cip.Labeler
}

func (w *identifier) identify(ctx context.Context, e *intake.Entry) Identified {
	var part []int
	typed := typedTorsions(w.req.Torsions)
	if len(w.req.Atoms) > 0 {
		part = w.NameFragment(e, w.req.Atoms, typed)
	} else {
		w.NameEntry(e, typed)
	}
	if e.Err != nil {
		return Identified{Origin: Origin(e.Origin())}
	}
	row, source := w.row(Origin(e.Origin())), w.ID.Source
	if row.Atoms = part; part != nil {
		source = func(atom int32) int32 { return int32(part[w.ID.Source(atom)] - 1) }
	}
	if w.req.CIP {
		labels, err := w.labeler.LabelsContext(ctx, w.ID.WithCages())
		if err != nil {
			return Identified{Origin: Origin(e.Fail(err))}
		}
		row.CIP = labelTexts(labels, source)
	}
	if w.req.Explain {
		var err error
		if row.Explanation, err = explain(w.ID, w.Conformation, source); err != nil {
			return Identified{Origin: Origin(e.Fail(err))}
		}
	}
	return row
}

// row describes what was last named.
func (w *identifier) row(origin Origin) Identified {
	return Identified{
		Origin: origin, SMILES: w.SMILES(), Formula: w.Formula(), Keys: publicKeys(w.Keys),
		Conformation: w.Code, Normalisations: w.Normalisations(),
	}
}

// labelTexts writes labels in the order of the numbers that users know their atoms by.
func labelTexts(labels []cip.Label, source func(atom int32) int32) []string {
	for i := range labels {
		labels[i].Atom = source(labels[i].Atom)
	}
	slices.SortFunc(labels, func(a, b cip.Label) int { return cmp.Compare(a.Atom, b.Atom) })
	texts := make([]string, len(labels))
	for i, label := range labels {
		texts[i] = label.String()
	}
	return texts
}
