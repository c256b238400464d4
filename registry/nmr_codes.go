package registry

import (
	"cmp"
	"context"
	"iter"

	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/nmr"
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
	nuclei, err := nucleiNamed(req.Nuclei, site.Carbon, site.Proton)
	switch {
	case err != nil:
		return stream.Refused[SiteCode](err)
	case req.Shells < 0 || req.Shells > site.Shells:
		return stream.Refused[SiteCode](fault.Invalidf("a code has from 1 to %d shells", site.Shells))
	case req.Nearest > 0 && r == nil:
		return stream.Refused[SiteCode](fault.Invalidf("finding the nearest nuclei needs a registry"))
	}
	options := nmr.CodeOptions{
		Evidence: nmr.Evidence{Filter: indexes.Filter(req.Filter), Parts: req.parts()},
		Nuclei:   nuclei, Shells: cmp.Or(req.Shells, site.Shells), Nearest: req.Nearest,
	}
	return rowPerItem(libraryOf(r).Codes(ctx, req.structures(), options), publicSiteCode)
}

func publicSiteCode(origin Origin, id string, c *nmr.Code) SiteCode {
	if c == nil {
		return SiteCode{Origin: origin, ID: id}
	}
	row := SiteCode{
		Origin: origin, ID: id, Nucleus: c.Nucleus.String(), Site: new(Site(c.Site)),
		Count: c.Signal.Count, Class: c.Signal.Class + 1, Code: c.Text,
	}
	for _, n := range c.Nearest {
		row.Nearest = append(row.Nearest, StoredSite{ids.Compound(n.Compound), Site(n.Site), n.Shift, n.Shells})
	}
	return row
}
