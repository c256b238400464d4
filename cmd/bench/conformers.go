package main

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"strconv"

	"github.com/conreg/conreg/cmd/bench/internal/grow"
	"github.com/conreg/conreg/registry"
)

const (
	conformerBatch = 1000

	// Without an SD file, so many of the compounds get so many models each.
	builtCompounds, builtEach = 1000, 5

	// ensembleCompound is flexible enough for any number of distinct conformers.
	ensembleCompound = "CC(C)NC[C@H](O)COc1cccc2ccccc12 propranolol"

	shapeQuery         = "[#6,#7,#8]-[CX4]-!@[CX4]-[#7,#8]"
	shapeFrom, shapeTo = 45, 75

	shapeCountRow = "`search --torsion`, count"
	shapeHitsRow  = "hits of that search"
)

func (b *bench) measureConformers() error {
	var c *grow.Conformers
	var source string
	var err error
	if b.conformers == "" {
		if c, err = b.buildSample(); err != nil {
			return err
		}
		source = fmt.Sprintf("The small size is %s models that conreg built of compounds of `%s`.", number(len(c.Sample().Records)), filepath.Base(b.smiles))
	} else {
		if c, err = readFile(b.conformers, grow.ReadConformers); err != nil {
			return err
		}
		source = describe(b.conformers, c.Sample())
	}
	n := len(c.Sample().Records)
	s, err := b.newStudy(conformersPart, ".sdf", c, n, n*b.factor, conformerBatch)
	if err != nil {
		return err
	}
	return s.conformerTable("Conformers", fmt.Sprintf("%s The large size adds conformers of the same compounds, by driving torsions at random (seed %d).", source, b.seed))
}

func (b *bench) measureEnsemble() error {
	c, err := b.build(ensembleCompound)
	if err != nil {
		return err
	}
	s, err := b.newStudy(ensemblePart, ".sdf", c, b.ensemble/b.factor, b.ensemble, conformerBatch)
	if err != nil {
		return err
	}
	return s.conformerTable("Conformers of one compound",
		fmt.Sprintf("The torsions of a model of propranolol are driven at random (seed %d). Each conformer has a code, a name and a property of its own.", b.seed))
}

// buildSample builds models of some of the compounds.
func (b *bench) buildSample() (*grow.Conformers, error) {
	c, err := readFile(b.smiles, grow.ReadCompounds)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(b.work, "unbuilt.smi")
	if err := writeFile(path, func(w io.Writer) error { return c.Write(w, spread(c.Sample().Records, builtCompounds)) }); err != nil {
		return nil, err
	}
	b.progress("building models")
	return b.build(path, "--conformers", strconv.Itoa(builtEach))
}

// build runs conreg build. It is enough that some of the input can be built.
func (b *bench) build(args ...string) (*grow.Conformers, error) {
	var models bytes.Buffer
	if _, err := b.conreg(&models, append([]string{"build"}, args...)...); err != nil && (models.Len() == 0 || b.ctx.Err() != nil) {
		return nil, err
	}
	return grow.ReadConformers(&models, "built.sdf")
}

// conformerTable measures and prints every operation that reads conformers.
func (s *study) conformerTable(title, source string) error {
	if err := s.register("near", s.probes[0], "--min-shells", "4"); err != nil {
		return err
	}
	if err := s.lookups(); err != nil {
		return err
	}
	shape := query{shapeQuery, true}.search("--torsion", fmt.Sprintf("1-2-3-4=%d..%d", shapeFrom, shapeTo))
	if err := s.steps(
		repeated("`near`, first page", "near", probe),
		repeated("`near --min-shells 2`", "near", probe, "--min-shells", "2"),
		repeated("`near --within 30`", "near", probe, "--within", "30"),
		repeated("`search --torsion`, first page", shape...),
	); err != nil {
		return err
	}
	hits := map[*size]int{}
	if _, err := s.measure(shapeCountRow, func(z *size, _ string) (u usage, err error) {
		hits[z], u, err = s.count(z.on(shape...)...)
		return u, err
	}); err != nil {
		return err
	}
	for _, z := range s.sizes {
		s.table.set(shapeHitsRow, z.column(), number(hits[z]))
	}
	if err := s.steps(
		repeated("`search --within 30`, by example", "search", probe, "--within", "30"),
		repeated("`torsions`", "torsions", shapeQuery, "--smarts"),
		repeated("`search` without a shape, first page", "search", shapeQuery, "--smarts"),
		repeated("`show` a compound", "show", "CR-000001"),
		repeated("`show` a conformer", "show", "CR-000001.1"),
		repeated("`export` a conformer", "export", "CR-000001.1", "--format", "sdf"),
		once("first `find`, which builds its index", "find", "gyration<3.5"),
		once("`export` everything as SD", "export", "--format", "sdf"),
		once("`check`", "check"),
	); err != nil {
		return err
	}
	if err := s.space("conformer", func(s registry.Stats) uint64 { return s.Conformers }); err != nil {
		return err
	}
	note, err := s.beside(peerJob{Kind: "conformers", Queries: []query{{shapeQuery, true}}, Torsion: [2]int{shapeFrom, shapeTo}})
	if err != nil {
		return err
	}
	s.paragraph("## %s", title)
	s.paragraph("%s The shape that is searched for is `%s` at %d° to %d°.%s", source, shapeQuery, shapeFrom, shapeTo, note)
	s.finish()
	return nil
}
