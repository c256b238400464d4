package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
)

// flaw is a fault in a record that passes its checksum.
type flaw string

func (f flaw) Error() string { return string(f) }

// checkRecord decodes a record, which is its kind's own check, and holds it against the rest of the store.
func checkRecord(ctx context.Context, c catalog.Catalog, rec stored.Record) error {
	body, err := rec.Kind.Decode(rec.Body)
	if err != nil {
		return store.Undecodable(rec, err)
	}
	switch body := body.(type) {
	case *stored.Compound:
		return checkCompound(ctx, c, rec, body)
	case *stored.Conformer:
		return checkConformer(ctx, c, rec, body)
	case *stored.Submission:
		if rec.Kind == stored.SubmissionKind && body.Digest() != rec.Number {
			return flaw("it is filed under another text's digest")
		}
	}
	return nil
}

func checkCompound(ctx context.Context, c catalog.Catalog, rec stored.Record, compound *stored.Compound) error {
	// The first character is the version of the key, which a compound keeps until it is re-filed.
	derived, held := key.Configuration(compound.Constitution, compound.Configuration), compound.Keys.Configuration
	if held == "" || derived[0] == held[0] && derived != held {
		return flaw("its key is not that of its canonical bytes")
	}
	byKey, byFamily := naming.ByKeys(compound.Keys), naming.ByKeys(stored.Keys{Family: compound.Keys.Family})
	byKey.Links = nil
	if err := c.Store.Find(ctx, []*store.Filing{&byKey, &byFamily}); err != nil {
		return err
	}
	keyLeads := byKey.Match.Compound == rec.Compound
	switch {
	case compound.MergedInto != 0 && keyLeads:
		return flaw("it has been merged, and its key still leads to it")
	case compound.MergedInto != 0:
		return nil
	case !keyLeads:
		return flaw("its key does not lead to it")
	case !byFamily.Match.Cut && !slices.Contains(byFamily.Match.Related, rec.Compound):
		return flaw("its relatives cannot find it")
	}
	return nil
}

func checkConformer(ctx context.Context, c catalog.Catalog, rec stored.Record, conformer *stored.Conformer) error {
	compound, err := c.Compound(ctx, rec.Compound)
	if err != nil {
		return err
	}
	fits := len(conformer.Coords) == 0 || len(conformer.Coords) == len(compound.Molecule.Atoms)
	if !fits || conformer.Configuration != compound.Keys.Configuration {
		return flaw(fmt.Sprintf("conformer %d is of another compound", rec.Number))
	}
	if compound.MergedInto != 0 {
		return nil
	}
	f := naming.ByKeys(compound.Keys)
	f.Compound = compound.Append(nil)
	f.Conformer, f.ConformerKey = rec.Body, naming.Hash(conformer.Code)
	if err := c.Store.Find(ctx, []*store.Filing{&f}); err != nil {
		return err
	}
	if f.Match.Conformer != rec.Number {
		return flaw(fmt.Sprintf("the code of conformer %d does not lead to it", rec.Number))
	}
	return nil
}
