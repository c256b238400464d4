package registry

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/cip"
	"github.com/conreg/conreg/engine/formula"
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
	return eachRecord(ctx, req.Inputs, func() func(*entry) Identified {
		w := &identifier{req: &req, namer: namer{noFamily: true}}
		return w.identify
	})
}

type identifier struct {
	namer
	req     *IdentifyRequest
	labeler cip.Labeler
}

func (w *identifier) identify(e *entry) Identified {
	var part []int
	if len(w.req.Atoms) > 0 {
		part = w.nameFragment(e, w.req.Atoms, w.req.Torsions)
	} else {
		w.name(e, w.req.Torsions)
	}
	if e.err != nil {
		return Identified{Origin: e.origin()}
	}
	row, source := w.row(e.origin()), w.id.Source
	if row.Atoms = part; part != nil {
		source = func(atom int32) int32 { return int32(part[w.id.Source(atom)] - 1) }
	}
	if w.req.CIP {
		row.CIP = labelTexts(w.labeler.Labels(w.id.WithCages()), source)
	}
	if w.req.Explain {
		var err error
		if row.Explanation, err = explain(w.id, w.conformation, source); err != nil {
			return Identified{Origin: e.fail(err)}
		}
	}
	return row
}

// row describes what was last named.
func (n *namer) row(origin Origin) Identified {
	row := Identified{
		Origin: origin, SMILES: n.smiles(), Keys: publicKeys(n.keys),
		Conformation: n.code, Normalisations: n.normalisations(),
	}
	n.text = formula.Append(n.text[:0], n.id.Molecule)
	row.Formula = string(n.text)
	return row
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
