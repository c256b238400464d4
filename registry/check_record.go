package registry

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
)

// recordChecker verifies single records for Check, on one goroutine.
type recordChecker struct {
	naming.Namer
	r    *Registry
	deep bool
}

// check returns what is wrong with a record, if anything is.
func (w *recordChecker) check(ctx context.Context, rec stored.Record) (fault error) {
	switch rec.Kind {
	case stored.CompoundKind:
		fault = w.compound(ctx, rec)
	case stored.ConformerKind:
		fault = w.conformer(ctx, rec)
	case stored.SubmissionKind:
		fault = w.submission(ctx, rec)
	case stored.AnnotationKind, stored.RetirementKind:
		_, fault = catalog.Decode[stored.Event](rec)
	}
	if fault == nil || errors.Is(fault, ErrDamaged) {
		return fault
	}
	return fmt.Errorf("%s, %v record: %w", ids.Compound(rec.Compound), rec.Kind, fault)
}

func (w *recordChecker) compound(ctx context.Context, rec stored.Record) error {
	c, err := catalog.Decode[stored.Compound](rec)
	if err != nil {
		return err
	}
	if key.Configuration(c.Constitution, c.Configuration) != c.Keys.Configuration {
		return errors.New("its key is not that of its canonical bytes")
	}
	byKey, byFamily := naming.ByKeys(c.Keys), naming.ByKeys(stored.Keys{Family: c.Keys.Family})
	byKey.Links = nil
	switch err := w.r.store.Find(ctx, []*store.Filing{&byKey, &byFamily}); {
	case err != nil:
		return err
	case byKey.Match.Compound != rec.Compound:
		return errors.New("its key does not lead to it")
	case !byFamily.Match.Cut && !slices.Contains(byFamily.Match.Related, rec.Compound):
		return errors.New("its relatives cannot find it")
	case !w.deep:
		return nil
	}
	if err := w.NameStored(c, nil); err != nil {
		return err
	}
	return w.agrees(c, "its stored structure")
}

// agrees holds what was last named against a stored compound.
func (w *recordChecker) agrees(c *stored.Compound, what string) error {
	switch {
	case !bytes.Equal(w.ID.Constitution, c.Constitution) || !bytes.Equal(w.ID.Configuration, c.Configuration):
		return fmt.Errorf("%s now gives the key %s, not %s", what, w.Keys.Configuration, c.Keys.Configuration)
	case w.Keys != c.Keys:
		return fmt.Errorf("%s now gives another parent or tautomer key", what)
	}
	return nil
}

func (w *recordChecker) conformer(ctx context.Context, rec stored.Record) error {
	conformer, err := catalog.Decode[stored.Conformer](rec)
	if err != nil {
		return err
	}
	c, err := w.r.catalog.Compound(ctx, rec.Compound)
	if err != nil {
		return err
	}
	f := naming.ByKeys(c.Keys)
	f.Compound, f.Conformer, f.ConformerKey = c.Append(nil), rec.Body, naming.Hash(conformer.Code)
	switch err := w.r.store.Find(ctx, []*store.Filing{&f}); {
	case err != nil:
		return err
	case f.Match.Conformer != rec.Number:
		return fmt.Errorf("the code of conformer %d does not lead to it", rec.Number)
	case conformer.Configuration != c.Keys.Configuration || len(conformer.Coords) > 0 && len(conformer.Coords) != len(c.Molecule.Atoms):
		return fmt.Errorf("conformer %d is of another compound", rec.Number)
	}
	return nil
}

func (w *recordChecker) submission(ctx context.Context, rec stored.Record) error {
	s, err := catalog.Decode[stored.Submission](rec)
	switch {
	case err != nil:
		return err
	case s.Digest() != rec.Number:
		return errors.New("it is filed under another text's digest")
	case !w.deep:
		return nil
	}
	if _, err := w.NameSubmission(s); err != nil {
		return fmt.Errorf("its text is now refused: %w", err)
	}
	c, err := w.r.catalog.Compound(ctx, rec.Compound)
	if err != nil {
		return err
	}
	code := ""
	if rec.Conformer != 0 {
		conformer, err := w.r.catalog.Conformer(ctx, rec.Compound, rec.Conformer)
		if err != nil {
			return err
		}
		code = conformer.Code
	}
	if err = w.agrees(c, "its text"); err == nil && w.Code != code {
		err = fmt.Errorf("its text now gives the conformation %q, not %q", w.Code, code)
	}
	return err
}
