package nmr

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/stream"
)

const noneOfThose = "it has none of those nuclei"

// CodeOptions say which codes are wanted.
type CodeOptions struct {
	Evidence // its Parts are also those that are written
	Nuclei   []site.Nucleus
	Shells   int // to write
	Nearest  int // how many stored nuclei to list for each site
}

// Code is the atom-centred shell code of one site.
type Code struct {
	Nucleus site.Nucleus
	Signal  site.Signal
	Site    Site
	Text    string
	Nearest []Reference
}

// Reference is a measured nucleus of a registered compound.
type Reference struct {
	Compound uint64
	Site     Site
	Shift    float64
	Shells   int // that it shares
}

// Codes yields the codes of each subject's sites.
func (l Library) Codes(ctx context.Context, subjects Subjects, o CodeOptions) iter.Seq2[Answer[[]Code], error] {
	return stream.Rows(func(emit func(Answer[[]Code]) error) error {
		run := func(source *predict.Source) error {
			return eachSample(ctx, l.Catalog, subjects, emit, func() func(*Sample) ([]Code, error) {
				w := &coder{CodeOptions: &o, source: source, sampler: sampler{catalog: l.Catalog}}
				w.keyer.SetContext(ctx)
				return func(s *Sample) ([]Code, error) { return w.codes(ctx, s) }
			})
		}
		if o.Nearest <= 0 {
			return run(nil)
		}
		return l.useShifts(ctx, o.Evidence, run)
	})
}

// coder writes codes on one goroutine.
type coder struct {
	*CodeOptions
	source *predict.Source // nil if no references are wanted

	keyer   spectra.Keyer
	sampler sampler
	hits    []spectra.Hit
}

func (w *coder) codes(ctx context.Context, s *Sample) (list []Code, err error) {
	for _, n := range w.Nuclei {
		signals, err := w.signals(s, n)
		if err != nil {
			return nil, err
		}
		for _, signal := range signals {
			code := Code{Nucleus: n, Signal: signal, Site: s.site(n, signal.Site)}
			code.Text, err = w.text(s, n, signal.Site)
			if err == nil && w.source != nil {
				code.Nearest, err = w.nearest(ctx, s, n, signal.Site)
			}
			if err != nil {
				return nil, err
			}
			list = append(list, code)
		}
	}
	if len(list) == 0 {
		s.warn(noneOfThose)
	}
	return list, nil
}

func (w *coder) text(s *Sample, n site.Nucleus, at site.Site) (string, error) {
	shells, err := w.keyer.Shells(s.Structure, at)
	return sitecode.Encode(stream.Limited(shells, w.Shells), s.Counted(n, at.Atom), w.Parts), err
}

// signals also parts the hydrogens of a CH2 that only a model's conformation tells apart.
func (w *coder) signals(s *Sample, n site.Nucleus) (parted []site.Signal, err error) {
	signals, err := w.keyer.Signals(s.Structure, n)
	if err != nil || s.Molecule.Geometry != mol.Model || !w.Parts.Conformation {
		return signals, err
	}
	for _, signal := range signals {
		if signal.Count != 2 || !s.Methylene(signal.Atom) {
			parted = append(parted, signal)
			continue
		}
		a, b := s.oneProton(signal, 1), s.oneProton(signal, 2)
		codeA, errA := w.text(s, n, a.Site)
		codeB, errB := w.text(s, n, b.Site)
		switch err := cmp.Or(errA, errB); {
		case err != nil:
			return nil, err
		case codeA == codeB:
			parted = append(parted, signal)
		default:
			parted = append(parted, a, b)
		}
	}
	return parted, nil
}

// oneProton returns the signal of a CH2's hydrogen 1 or 2, as the input tells them apart.
func (s *Sample) oneProton(both site.Signal, hydrogen uint8) site.Signal {
	in, _ := s.ToInput(both.Site)
	one := both
	one.Site, one.Count = s.FromInput(site.Site{Atom: in.Atom, Hydrogen: hydrogen}), 1
	return one
}

// nearest looks among hydrogens that were assigned one by one, and also among the
// pairs that were not.
func (w *coder) nearest(ctx context.Context, s *Sample, n site.Nucleus, at site.Site) (list []Reference, err error) {
	var best []spectra.Hit
	for _, at := range slices.Compact([]site.Site{at, {Atom: at.Atom}}) {
		key, err := w.keyer.Key(s.Structure, n, at)
		if err != nil {
			return nil, err
		}
		if w.hits, err = w.source.Index.Nearest(w.hits, &key, w.Parts, w.Nearest, w.source.Admit); err != nil {
			return nil, err
		}
		best = append(best, stream.Limited(w.hits, w.Nearest)...)
	}
	slices.SortStableFunc(best, func(a, b spectra.Hit) int { return b.Shells - a.Shells })
	for _, h := range stream.Limited(best, w.Nearest) {
		numbering, err := w.sampler.registered(ctx, h.Compound, 0)
		if err != nil {
			return nil, err
		}
		list = append(list, Reference{h.Compound, numbering.site(n, h.Site), Rounded(n, h.Shift), h.Shells})
	}
	return list, nil
}
