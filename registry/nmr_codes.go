package registry

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/stream"
)

// SiteCodesRequest asks for the atom-centred shell codes of some structures.
type SiteCodesRequest struct {
	Subjects
	CodeParts
	Filter           // of the compounds that Nearest looks in
	Nuclei  []string `json:"nuclei,omitempty"`  // by default 13C and 1H
	Shells  int      `json:"shells,omitempty"`  // to write, up to 5, which is the default
	Nearest int      `json:"nearest,omitempty"` // how many stored nuclei to list for each site
}

// SiteCode is the code of one site, or why a structure has none.
type SiteCode struct {
	Origin
	ID      string `json:"id,omitempty"`
	Nucleus string `json:"nucleus,omitempty"`
	*Site
	Count int    `json:"count,omitempty"` // nuclei
	Class int    `json:"class,omitempty"` // from 1, equal for equivalent sites
	Code  string `json:"code,omitempty"`
	// Nearest lists the measured nuclei that share the most shells with the site.
	Nearest []StoredSite `json:"nearest,omitempty"`
}

// StoredSite is a measured nucleus of a registered compound.
type StoredSite struct {
	ID string `json:"id"`
	Site
	Shift  float64 `json:"shift"`
	Shells int     `json:"shells"` // that it shares
}

// SiteCodes yields the codes of structures that need no registry.
func SiteCodes(ctx context.Context, req SiteCodesRequest) iter.Seq2[SiteCode, error] {
	return (*Registry)(nil).SiteCodes(ctx, req)
}

// SiteCodes yields a row for each site of each structure.
func (r *Registry) SiteCodes(ctx context.Context, req SiteCodesRequest) iter.Seq2[SiteCode, error] {
	return stream.Rows(func(emit func(SiteCode) error) error {
		nuclei, err := nucleiNamed(req.Nuclei, site.Carbon, site.Proton)
		run := func(source *predict.Source) error {
			failed := func(o Origin) SiteCode { return SiteCode{Origin: o} }
			return stream.Relay(emit, eachSample(ctx, r, req.Subjects, failed, func() func(*sample, Origin) ([]SiteCode, error) {
				w := &siteCoder{ctx: ctx, registry: r, req: &req, nuclei: nuclei, source: source}
				w.keyer.SetContext(ctx)
				return w.codes
			}))
		}
		switch {
		case err != nil:
			return err
		case req.Shells < 0 || req.Shells > site.Shells:
			return fault.Invalidf("a code has from 1 to %d shells", site.Shells)
		case req.Nearest <= 0:
			return run(nil)
		case r == nil:
			return fault.Invalidf("finding the nearest nuclei needs a registry")
		}
		return r.useShifts(ctx, req.Filter, req.CodeParts, false, run)
	})
}

type siteCoder struct {
	ctx      context.Context //nolint:containedctx // a worker lives within one operation
	registry *Registry
	req      *SiteCodesRequest
	nuclei   []site.Nucleus
	source   *predict.Source

	keyer    spectra.Keyer
	analyzer site.Analyzer
	hits     []spectra.Hit
}

func (w *siteCoder) codes(s *sample, origin Origin) (list []SiteCode, err error) {
	for _, n := range w.nuclei {
		signals, err := w.signals(s, n)
		if err != nil {
			return nil, err
		}
		for _, signal := range signals {
			row := SiteCode{Origin: origin, ID: s.id(), Nucleus: n.String(), Count: signal.Count, Class: signal.Class + 1}
			row.Site, origin.Warnings = new(publicSite(s.Structure, n, signal.Site)), nil
			if row.Code, err = w.code(s, n, signal.Site); err == nil && w.source != nil {
				row.Nearest, err = w.nearest(s, n, signal.Site)
			}
			if err != nil {
				return nil, err
			}
			list = append(list, row)
		}
	}
	if len(list) == 0 {
		origin.Warnings = append(origin.Warnings, "it has none of those nuclei")
		list = append(list, SiteCode{Origin: origin, ID: s.id()})
	}
	return list, nil
}

func (w *siteCoder) code(s *sample, n site.Nucleus, at site.Site) (string, error) {
	shells, err := w.keyer.Shells(s.Structure, at)
	shells = shells[:min(len(shells), cmp.Or(w.req.Shells, site.Shells))]
	return sitecode.Encode(shells, s.Counted(n, at.Atom), w.req.parts()), err
}

// signals also parts the hydrogens of a CH2 that only a model's conformation tells apart.
func (w *siteCoder) signals(s *sample, n site.Nucleus) (parted []site.Signal, err error) {
	signals, err := w.keyer.Signals(s.Structure, n)
	if err != nil || s.Molecule.Geometry != mol.Model || w.req.NoConformation {
		return signals, err
	}
	for _, signal := range signals {
		if signal.Count == 2 && s.Methylene(signal.Atom) {
			a, b := signal, signal
			in, _ := s.ToInput(signal.Site)
			a.Site, b.Site = s.FromInput(site.Site{Atom: in.Atom, Hydrogen: 1}), s.FromInput(site.Site{Atom: in.Atom, Hydrogen: 2})
			a.Count, b.Count = 1, 1
			codeA, errA := w.code(s, n, a.Site)
			codeB, errB := w.code(s, n, b.Site)
			if err := cmp.Or(errA, errB); err != nil {
				return nil, err
			} else if codeA != codeB {
				parted = append(parted, a, b)
				continue
			}
		}
		parted = append(parted, signal)
	}
	return parted, nil
}

// nearest looks among hydrogens that were assigned one by one, and also among the
// pairs that were not.
func (w *siteCoder) nearest(s *sample, n site.Nucleus, at site.Site) (list []StoredSite, err error) {
	var best []spectra.Hit
	for _, at := range slices.Compact([]site.Site{at, {Atom: at.Atom}}) {
		key, err := w.keyer.Key(s.Structure, n, at)
		if err == nil {
			w.hits, err = w.source.Index.Nearest(w.hits, &key, w.source.Parts, w.req.Nearest, w.source.Admit)
		}
		if err != nil {
			return nil, err
		}
		best = append(best, w.hits[:min(len(w.hits), w.req.Nearest)]...)
	}
	slices.SortStableFunc(best, func(a, b spectra.Hit) int { return b.Shells - a.Shells })
	for _, h := range best[:min(len(best), w.req.Nearest)] {
		numbering, err := w.registry.sampleOf(w.ctx, &w.analyzer, h.Compound, 0)
		if err != nil {
			return nil, err
		}
		list = append(list, StoredSite{ids.Compound(h.Compound), publicSite(numbering.Structure, n, h.Site), rounded(n, h.Shift), h.Shells})
	}
	return list, nil
}
