package api

import (
	"context"
	"iter"

	"github.com/conreg/conreg/registry"
)

// Info describes a server to one of its users.
type Info struct {
	Version string `json:"version"`
	User    string `json:"user,omitempty"` // the token's name
	Write   bool   `json:"write"`
	Shard   string `json:"shard,omitempty"`
}

// Backend is what an operation runs on in this process.
type Backend struct {
	*registry.Registry
	Searcher registry.Searcher // the registry itself, or its shards
	About    Info
}

// Local is the Backend of a registry that is not being served.
func Local(r *registry.Registry) Backend { return Backend{Registry: r, Searcher: r} }

func (b Backend) info(context.Context) (Info, error) { return b.About, nil }

// Identify needs no registry, but a client may have no conreg.
func (Backend) Identify(ctx context.Context, req registry.IdentifyRequest) iter.Seq2[registry.Identified, error] {
	return registry.Identify(ctx, req)
}

// Search asks the Searcher.
func (b Backend) Search(ctx context.Context, req registry.SearchRequest) iter.Seq2[registry.Hit, error] {
	return b.Searcher.Search(ctx, req)
}

// CountHits asks the Searcher.
func (b Backend) CountHits(ctx context.Context, req registry.CountHitsRequest) iter.Seq2[registry.HitCount, error] {
	return b.Searcher.CountHits(ctx, req)
}

// Similar asks the Searcher.
func (b Backend) Similar(ctx context.Context, req registry.SimilarRequest) iter.Seq2[registry.SimilarHit, error] {
	return b.Searcher.Similar(ctx, req)
}
