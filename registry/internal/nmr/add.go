package nmr

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/intake"
)

// Table is assigned shifts of a compound, as CSV.
type Table struct {
	Text      io.Reader
	Name, Who string
	Structure *intake.Source    // as the table numbers it; nil for its SMILES
	Defaults  spectrum.Spectrum // the conditions of rows that give none
}

// Added is what a table held.
type Added struct {
	SMILES   string // whose numbering the spectra have
	Spectra  []Spectrum
	Existing bool     // the same had been added before
	Faults   []string // rows and assignments that could not be used
}

// Add stores the spectra of a table with a compound.
func Add(ctx context.Context, c catalog.Catalog, number uint64, t Table) (Added, error) {
	compound, err := c.Compound(ctx, number)
	if err != nil {
		return Added{}, err
	}
	e, err := intake.Sole(ctx, *cmp.Or(t.Structure, &intake.Source{SMILES: compound.SMILES}))
	if err != nil {
		return Added{}, err
	}
	given, err := new(sampler).of(ctx, &e.Molecule, e.Name)
	if err != nil {
		return Added{}, err
	}
	if !bytes.Equal(given.Constitution, compound.Constitution) ||
		!bytes.Equal(given.Configuration, compound.Configuration) {
		return Added{}, fmt.Errorf("the structure is not %s, which is %s", ids.Compound(number), compound.SMILES)
	}
	list, faults, err := spectrum.ReadTable(t.Text, t.Name, &e.Molecule, t.Defaults)
	if err != nil {
		return Added{}, err
	}
	if len(list) == 0 {
		causes := slices.Insert(faults, 0, t.Name+" has no shift that can be used")
		return Added{}, errors.New(strings.Join(causes, "; "))
	}
	numbering, err := Numbering(ctx, c, number)
	if err != nil {
		return Added{}, err
	}
	added := Added{SMILES: compound.SMILES, Faults: faults}
	for _, s := range spectrum.Standardize(list, given.Structure) {
		added.Spectra = append(added.Spectra, numbering.spectrum(&s))
	}
	body := stored.Submission{
		Format: e.Raw.Format, Text: e.Raw.Text, Properties: spectrum.AppendFields(nil, list),
		File: t.Name, Who: t.Who, When: time.Now(),
	}
	records := []stored.Record{{
		Ref:  stored.Ref{Kind: stored.SpectrumKind, Compound: number, Number: recordNumber(added.Spectra)},
		Body: body.Append(nil),
	}}
	if err := c.Store.Append(ctx, records); err != nil {
		return Added{}, err
	}
	added.Existing = records[0].Position == 0
	return added, nil
}

// recordNumber is a digest of some spectra, so that the same again adds nothing. It
// is part of the disk format, and depends on the fields of Spectrum and their order.
func recordNumber(list []Spectrum) uint64 {
	digest := sha256.Sum256(fmt.Append(nil, list))
	return binary.BigEndian.Uint64(digest[:])>>1 | 1
}
