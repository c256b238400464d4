// Package api is conreg's HTTP protocol: the table of operations, the forms of
// requests and answers, the OpenAPI document and the client. The server's
// routes, the commands' calls and the document are all made from the one table.
package api

import (
	"context"
	"iter"
	"reflect"
	"slices"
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

// The table. Each entry but About and Backup is the library's method of its name.
var (
	About = single("info", Quick, "Say what the server is, and what the token allows", noRequest(Backend.info))

	Identify = stream("identify", Long, "Name structures without storing them", Backend.Identify)
	Register = stream("register", Writes|Long, "Store structures and give them ids; a dry run needs only a read token", Backend.Register)
	Compare  = single("compare", 0, "Say how two structures are related", Backend.Compare)

	Lookup    = stream("lookup", Long, "Find the ids of structures", Backend.Lookup)
	Show      = single("show", Quick, "Give a compound with its relatives, conformers, spectra and history", Backend.Show)
	Near      = stream("near", Long, "List the conformers nearest to a given one", Backend.Near)
	Search    = stream("search", Split, "Search by substructure and shape", Backend.Search)
	CountHits = stream("search/count", Split|Long, "Count the hits of substructure queries", Backend.CountHits)
	Similar   = stream("similar", Split, "List the most similar compounds", Backend.Similar)
	Torsions  = single("torsions", Unsplit, "Give the distribution of a torsion among the hits of a query", Backend.Torsions)
	Find      = stream("find", 0, "Search by name, formula, mass and properties", Backend.Find)

	Isomers       = stream("isomers", 0, "List the constitutions of a formula", Backend.Isomers)
	Stereoisomers = stream("stereoisomers", 0, "List the configurations of structures", Backend.Stereoisomers)
	Conformations = stream("conformations", 0, "List the conformations of structures", Backend.Conformations)
	Orientations  = stream("orientations", 0, "Give or list orientation functions", Backend.Orientations)
	Build         = stream("build", Long, "Build 3D models", Backend.Build)
	Draw          = single("draw", 0, "Draw structures as SVG", Backend.Draw)

	PredictShifts       = stream("nmr/predict", Long, "Predict chemical shifts", Backend.PredictShifts)
	SearchPeaks         = stream("nmr/search", 0, "Search the stored spectra by a peak list", Backend.SearchPeaks)
	VerifyStructures    = stream("nmr/verify", Long, "Rank candidate structures against a peak list", Backend.VerifyStructures)
	AddSpectra          = single("nmr/add", Writes, "Add spectra to a compound", Backend.AddSpectra)
	AuditShifts         = stream("nmr/audit", Long, "List doubtful assignments", Backend.AuditShifts)
	SiteCodes           = stream("nmr/codes", Long, "Give the shell codes of atoms", Backend.SiteCodes)
	TrainShifts         = stream("nmr/train", Writes|Long, "Fit the shift model to the stored spectra", Backend.TrainShifts)
	Couplings           = stream("nmr/couplings", Long, "Predict vicinal couplings", Backend.Couplings)
	RankByCouplings     = stream("nmr/couplings/rank", 0, "Rank models by measured couplings", Backend.RankByCouplings)
	CouplingConstraints = stream("nmr/couplings/constraints", 0, "Turn measured couplings into torsion ranges", Backend.CouplingConstraints)

	Annotate = single("annotate", Writes, "Change a compound's synonyms and properties", Backend.Annotate)
	Retire   = single("retire", Writes, "Retire a compound, or undo that", Backend.Retire)
	Export   = stream("export", Long, "Write out compounds; the rows' texts, joined, are the file", Backend.Export)
	Stats    = single("stats", Quick, "Count what the registry holds", noRequest(Backend.Stats))
	Check    = single("check", Upkeep|Long, "Verify the store and the indexes", Backend.Check)
	Backup   = stream("backup", Upkeep|Long, "Copy the store; the rows' data, joined, are the backup", backupParts)
	Reindex  = single("reindex", Writes|Long, "Build every index anew", noRequest(Backend.Reindex))
	Refile   = stream("refile", Writes|Upkeep|Long, "Plan, or apply, the re-filing of records that are now read differently", Backend.Refile)
	Upgrade  = single("upgrade", Writes|Long, "Bring the store to the newest format", noRequest(Backend.Upgrade))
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
