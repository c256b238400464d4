// Package api is conreg's HTTP protocol: the table of operations, the forms of
// requests and answers, the OpenAPI document and the client. The server's
// routes, the client's calls and the document are all made from the one table.
package api

import (
	"context"
	"iter"
	"reflect"
	"slices"

	"github.com/conreg/conreg/registry"
)

// Prefix starts the path of every operation.
const Prefix = "/api/v1/"

// Trait is a set of facts about an operation that the server acts on.
type Trait uint8

// The traits.
const (
	Writes  Trait = 1 << iota // changes the registry, and so needs a write token
	Upkeep                    // needs a write token though it changes nothing
	Quick                     // costs so little that it waits for no slot
	Long                      // may go through a whole file or registry, under the longer time limit
	Split                     // asks every shard
	Unsplit                   // needs the whole substructure index, even on a shard's node
)

// The table.
var (
	info = single("info", Quick, "Say what the server is, and what the token allows", noRequest(Backend.Info))

	identify = stream("identify", Long, "Name structures without storing them", Backend.Identify)
	register = stream("register", Writes|Long, "Store structures and give them ids; a dry run needs only a read token", Backend.Register)
	compare  = single("compare", 0, "Say how two structures are related", Backend.Compare)

	lookup   = stream("lookup", Long, "Find the ids of structures", Backend.Lookup)
	show     = single("show", Quick, "Give a compound with its relatives, conformers, spectra and history", Backend.Show)
	near     = stream("near", Long, "List the conformers nearest to a given one", Backend.Near)
	search   = stream("search", Split, "Search by substructure and shape", Backend.Search)
	count    = stream("search/count", Split|Long, "Count the hits of substructure queries", Backend.CountHits)
	similar  = stream("similar", Split, "List the most similar compounds", Backend.Similar)
	torsions = single("torsions", Unsplit, "Give the distribution of a torsion among the hits of a query", Backend.Torsions)
	find     = stream("find", 0, "Search by name, formula, mass and properties", Backend.Find)

	isomers       = stream("isomers", 0, "List the constitutions of a formula", Backend.Isomers)
	stereoisomers = stream("stereoisomers", 0, "List the configurations of structures", Backend.Stereoisomers)
	conformations = stream("conformations", 0, "List the conformations of structures", Backend.Conformations)
	orientations  = stream("orientations", 0, "Give or list orientation functions", Backend.Orientations)
	build         = stream("build", Long, "Build 3D models", Backend.Build)
	draw          = single("draw", 0, "Draw structures as SVG", Backend.Draw)

	predictShifts       = stream("nmr/predict", Long, "Predict chemical shifts", Backend.PredictShifts)
	searchPeaks         = stream("nmr/search", 0, "Search the stored spectra by a peak list", Backend.SearchPeaks)
	verify              = stream("nmr/verify", Long, "Rank candidate structures against a peak list", Backend.VerifyStructures)
	addSpectra          = single("nmr/add", Writes, "Add spectra to a compound", Backend.AddSpectra)
	audit               = stream("nmr/audit", Long, "List doubtful assignments", Backend.AuditShifts)
	siteCodes           = stream("nmr/codes", Long, "Give the shell codes of atoms", Backend.SiteCodes)
	trainShifts         = stream("nmr/train", Writes|Long, "Fit the shift model to the stored spectra", Backend.TrainShifts)
	couplings           = stream("nmr/couplings", Long, "Predict vicinal couplings", Backend.Couplings)
	rankByCouplings     = stream("nmr/couplings/rank", 0, "Rank models by measured couplings", Backend.RankByCouplings)
	couplingConstraints = stream("nmr/couplings/constraints", 0, "Turn measured couplings into torsion ranges", Backend.CouplingConstraints)

	annotate = single("annotate", Writes, "Change a compound's synonyms and properties", Backend.Annotate)
	retire   = single("retire", Writes, "Retire a compound, or undo that", Backend.Retire)
	export   = stream("export", Long, "Write out compounds; the rows' texts, joined, are the file", Backend.Export)
	stats    = single("stats", Quick, "Count what the registry holds", noRequest(Backend.Stats))
	check    = single("check", Upkeep|Long, "Verify the store and the indexes", Backend.Check)
	backup   = stream("backup", Upkeep|Long, "Copy the store; the rows' data, joined, are the backup", backupParts)
	reindex  = single("reindex", Writes|Long, "Build every index anew", noRequest(Backend.Reindex))
)

// Operation is one entry of the table.
type Operation struct {
	Name    string // its path, after Prefix
	Summary string
	Streams bool // the answer is rows, and not one result

	traits          Trait
	request, result reflect.Type
	run             func(b Backend, ctx context.Context, request any) iter.Seq2[any, error]
}

var operations []*Operation

// Operations lists the table.
func Operations() []*Operation { return slices.Clone(operations) }

// Is reports whether the operation has a trait.
func (o *Operation) Is(t Trait) bool { return o.traits&t != 0 }

// endpoint is an operation whose types the compiler holds the client to.
type endpoint[Request, Result any] struct{ *Operation }

func stream[Request, Row any](name string, traits Trait, summary string, method func(Backend, context.Context, Request) iter.Seq2[Row, error]) endpoint[Request, Row] {
	o := &Operation{
		Name: name, Summary: summary, Streams: true, traits: traits,
		request: reflect.TypeFor[Request](), result: reflect.TypeFor[Row](),
		run: func(b Backend, ctx context.Context, request any) iter.Seq2[any, error] {
			return func(yield func(any, error) bool) {
				method(b, ctx, *request.(*Request))(func(row Row, err error) bool { return yield(row, err) })
			}
		},
	}
	operations = append(operations, o)
	return endpoint[Request, Row]{o}
}

func single[Request, Result any](name string, traits Trait, summary string, method func(Backend, context.Context, Request) (Result, error)) endpoint[Request, Result] {
	e := stream(name, traits, summary, func(b Backend, ctx context.Context, request Request) iter.Seq2[Result, error] {
		return func(yield func(Result, error) bool) { yield(method(b, ctx, request)) }
	})
	e.Streams = false
	return e
}

func noRequest[Result any](method func(Backend, context.Context) (Result, error)) func(Backend, context.Context, struct{}) (Result, error) {
	return func(b Backend, ctx context.Context, _ struct{}) (Result, error) { return method(b, ctx) }
}

// Info describes a server to one of its users.
type Info struct {
	Version string `json:"version"`
	User    string `json:"user,omitempty"` // the token's name
	Write   bool   `json:"write"`
	Shard   string `json:"shard,omitempty"`
}

// Backend is what one request runs on.
type Backend struct {
	*registry.Registry
	Searcher registry.Searcher // the registry itself, or its shards
	About    Info
}

// Info returns About.
func (b Backend) Info(context.Context) (Info, error) { return b.About, nil }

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
