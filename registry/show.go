package registry

import (
	"context"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/cip"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/store"
)

// ShowRequest asks for all that is known of a compound.
type ShowRequest struct {
	// ID is a compound's id or configuration key, or a conformer's id, which
	// leaves out the other conformers and their submissions.
	ID string `json:"id"`
	// Limit keeps the first so many synonyms, conformers, spectra, values of each
	// property and events of each kind; 0 means all.
	Limit int `json:"limit,omitempty"`
}

// Compound is a registered compound in full.
type Compound struct {
	Summary
	Keys
	CIP []string `json:"cip,omitempty"` // with the atom numbers of SMILES
	Kin
	Conformers []Conformer `json:"conformers,omitempty"`
	// Spectra have the atom numbers of SMILES. The fields that they came in are left
	// out of Properties, and are in History.
	Spectra []Spectrum `json:"spectra,omitempty"`
	History []Event    `json:"history"` // oldest first
	Omitted Omitted    `json:"omitted,omitzero"`
}

// Omitted counts what the limit left out of each of a Compound's lists.
type Omitted struct {
	Synonyms   int `json:"synonyms,omitempty"`
	Properties int `json:"properties,omitempty"`
	Conformers int `json:"conformers,omitempty"`
	Spectra    int `json:"spectra,omitempty"`
	History    int `json:"history,omitempty"`
}

// Conformer is a stored conformation.
type Conformer struct {
	ID           string `json:"id"`
	Name         string `json:"name,omitempty"`
	Conformation string `json:"conformation"`
	Coordinates  bool   `json:"coordinates"` // false if its torsions were typed
	// Bonds, with the atom numbers of the compound's SMILES, are given when this
	// conformer is asked for by its id.
	Bonds []ListedBond `json:"bonds,omitempty"`
}

// Show returns a compound with its relatives, conformers and history.
func (r *Registry) Show(ctx context.Context, req ShowRequest) (c Compound, err error) {
	ctx = effort.Lift(ctx)
	n, conformer, err := r.resolve(ctx, req.ID)
	if err != nil {
		return c, err
	}
	h := showReader{limit: req.Limit, conformer: conformer}
	if err := r.catalog.VisitHistory(ctx, n, h.add, historyKinds...); err != nil {
		return c, err
	}
	if c.Summary, err = r.summaryOf(ctx, n, h.steps.Replay()); err != nil {
		return c, err
	}
	if err := r.showIdentity(ctx, n, &c); err != nil {
		return c, err
	}
	if h.spectra {
		if c.Spectra, err = r.spectraOf(ctx, n); err != nil {
			return c, err
		} else if len(c.Spectra) > 0 {
			c.Properties = slices.DeleteFunc(c.Properties, func(p Property) bool { return nmr.InSpectrum(record.Property(p)) })
		}
	}
	c.Synonyms, c.Omitted.Synonyms = firstOf(c.Synonyms, req.Limit)
	c.Spectra, c.Omitted.Spectra = firstOf(c.Spectra, req.Limit)
	c.Properties, c.Omitted.Properties = firstValues(c.Properties, req.Limit)
	if conformer == 0 {
		c.Conformers, c.Omitted.Conformers, err = r.showConformers(ctx, n, req.Limit)
	} else {
		c.Conformers, err = r.showConformer(ctx, n, conformer)
	}
	if err != nil {
		return c, err
	}
	title, err := r.catalog.Profiles().Titles(ctx, n)
	if err != nil {
		return c, err
	}
	for i := range c.Conformers {
		c.Conformers[i].Name = title(c.Conformers[i].Name)
	}
	c.History, c.Omitted.History, err = h.history()
	return c, err
}

// firstOf cuts a list at a limit, if there is one.
func firstOf[T any](list []T, limit int) (kept []T, omitted int) {
	if limit <= 0 || len(list) <= limit {
		return list, 0
	}
	return slices.Clone(list[:limit]), len(list) - limit
}

// firstValues cuts the values of each property at a limit, so that every property still shows.
func firstValues(properties []Property, limit int) (kept []Property, omitted int) {
	values := map[string]int{}
	for _, p := range properties {
		if values[p.Name]++; limit <= 0 || values[p.Name] <= limit {
			kept = append(kept, p)
		}
	}
	return kept, len(properties) - len(kept)
}

// resolve reads an id or a configuration key.
func (r *Registry) resolve(ctx context.Context, id string) (compound, conformer uint64, err error) {
	if !key.Valid(id) || len(id) != key.ConfigurationLen {
		return ids.Parse(id)
	}
	filing := naming.ByKeys(naming.OwnKeys(id))
	if err = r.store.Find(ctx, []*store.Filing{&filing}); err == nil && filing.Match.Compound == 0 {
		err = fmt.Errorf("%s: %w", id, ErrNotFound)
	}
	return filing.Match.Compound, 0, err
}

func (r *Registry) showIdentity(ctx context.Context, n uint64, c *Compound) error {
	compound, err := r.catalog.Compound(ctx, n)
	if err != nil {
		return err
	}
	written, err := smiles.Parse(compound.SMILES)
	if err != nil {
		return err
	}
	labels, err := new(cip.Labeler).LabelsContext(ctx, written)
	if err != nil {
		return err
	}
	c.Keys, c.CIP = publicKeys(compound.Keys), labelTexts(labels, func(atom int32) int32 { return atom })
	filing := naming.ByKeys(compound.Keys)
	filing.Compound = compound.Append(nil)
	if err := r.store.Find(ctx, []*store.Filing{&filing}); err != nil {
		return err
	}
	retired, err := r.catalog.Retired(ctx)
	if err == nil {
		c.Kin, _, err = new(relator).kin(ctx, r, &filing, retired)
	}
	return err
}

func (r *Registry) showConformers(ctx context.Context, n uint64, limit int) (list []Conformer, omitted int, err error) {
	err = r.catalog.VisitHistory(ctx, n, func(rec stored.Record) error {
		if limit > 0 && len(list) == limit {
			omitted++
			return nil
		}
		c, err := catalog.Decode[stored.Conformer](rec)
		if err == nil {
			list = append(list, publicConformer(ids.Conformer(n, rec.Number), c))
		}
		return err
	}, stored.ConformerKind)
	return list, omitted, err
}

func publicConformer(id string, c *stored.Conformer) Conformer {
	return Conformer{ID: id, Name: c.Name, Conformation: c.Code, Coordinates: len(c.Coords) > 0}
}

func (r *Registry) showConformer(ctx context.Context, n, number uint64) ([]Conformer, error) {
	c, err := r.catalog.Conformer(ctx, n, number)
	if err != nil {
		return nil, err
	}
	shown := publicConformer(ids.Conformer(n, number), c)
	var w naming.Namer
	w.SetContext(ctx)
	if _, _, err := r.nameStored(ctx, &w, shown.ID); err != nil {
		return nil, err
	}
	frame, err := w.ID.Frame()
	if err != nil {
		return nil, err
	}
	numbers := w.SMILESNumbers()
	shown.Bonds = listedBonds(frame, w.Conformation, func(atom int32) int { return numbers[atom] })
	return []Conformer{shown}, nil
}
