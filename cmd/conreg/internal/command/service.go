package command

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

// service is all that commands ask of a registry, so that a client of a remote
// one can stand in for it. It is in alphabetical order.
type service interface {
	AddSpectra(context.Context, registry.AddSpectraRequest) (registry.AddedSpectra, error)
	Annotate(context.Context, registry.AnnotateRequest) (registry.Summary, error)
	Backup(context.Context, io.Writer) error
	AuditShifts(context.Context, registry.AuditShiftsRequest) iter.Seq2[registry.SuspectShift, error]
	Build(context.Context, registry.BuildRequest) iter.Seq2[registry.Built, error]
	Check(context.Context, registry.CheckRequest) (registry.CheckReport, error)
	Close() error
	Compare(context.Context, registry.CompareRequest) (registry.Comparison, error)
	Conformations(context.Context, registry.ConformationsRequest) iter.Seq2[registry.Rotamer, error]
	CountHits(context.Context, registry.CountHitsRequest) iter.Seq2[registry.HitCount, error]
	CouplingConstraints(context.Context, registry.MeasuredCouplingsRequest) iter.Seq2[registry.TorsionConstraint, error]
	Couplings(context.Context, registry.CouplingsRequest) iter.Seq2[registry.Coupling, error]
	Draw(context.Context, registry.DrawRequest) (registry.Drawing, error)
	Export(context.Context, registry.ExportRequest) iter.Seq2[registry.Exported, error]
	Find(context.Context, registry.FindRequest) iter.Seq2[registry.Summary, error]
	Isomers(context.Context, registry.IsomersRequest) iter.Seq2[registry.Isomer, error]
	Lookup(context.Context, registry.LookupRequest) iter.Seq2[registry.Entry, error]
	Near(context.Context, registry.NearRequest) iter.Seq2[registry.Neighbour, error]
	Orientations(context.Context, registry.OrientationsRequest) iter.Seq2[registry.Orientation, error]
	PredictShifts(context.Context, registry.PredictShiftsRequest) iter.Seq2[registry.PredictedSite, error]
	RankByCouplings(context.Context, registry.MeasuredCouplingsRequest) iter.Seq2[registry.RankedModel, error]
	Register(context.Context, registry.RegisterRequest) iter.Seq2[registry.Verdict, error]
	Reindex(context.Context) ([]string, error)
	Retire(context.Context, registry.RetireRequest) (registry.Summary, error)
	Search(context.Context, registry.SearchRequest) iter.Seq2[registry.Hit, error]
	SearchPeaks(context.Context, registry.SearchPeaksRequest) iter.Seq2[registry.PeakHit, error]
	Show(context.Context, registry.ShowRequest) (registry.Compound, error)
	Similar(context.Context, registry.SimilarRequest) iter.Seq2[registry.SimilarHit, error]
	SiteCodes(context.Context, registry.SiteCodesRequest) iter.Seq2[registry.SiteCode, error]
	Stats(context.Context) (registry.Stats, error)
	Stereoisomers(context.Context, registry.StereoisomersRequest) iter.Seq2[registry.Stereoisomer, error]
	Torsions(context.Context, registry.TorsionsRequest) (registry.TorsionDistribution, error)
	TrainShifts(context.Context, registry.TrainShiftsRequest) iter.Seq2[registry.TrainedNucleus, error]
	VerifyStructures(context.Context, registry.VerifyStructuresRequest) iter.Seq2[registry.RankedStructure, error]
}

// open opens the registry that --db names. It is closed when the command ends.
func (s *session) open(mode registry.Mode) (service, error) {
	if s.String("db") == "" {
		return nil, usagef("--db needs the name of a directory")
	}
	return s.openAt(s.String("db"), mode)
}

// openWhole is open for commands that take no arguments.
func (s *session) openWhole(mode registry.Mode) (service, error) {
	if _, err := s.arguments(0, 0); err != nil {
		return nil, err
	}
	return s.open(mode)
}

func (s *session) openAt(dir string, mode registry.Mode) (service, error) {
	if api.IsAddress(dir) {
		return s.openRemote(dir)
	}
	r, err := registry.Open(s.ctx, dir, s.options(mode))
	if err != nil {
		return nil, err
	}
	s.closers = append(s.closers, r.Close)
	return r, nil
}

func (s *session) options(mode registry.Mode) registry.Options {
	return registry.Options{Mode: mode, Wait: max(1, s.Duration("wait")), Cache: s.String("cache"), Notify: s.screen.Notice, Progress: s.showTask}
}

func (s *session) close() (err error) {
	for _, closer := range s.closers {
		err = errors.Join(err, closer())
	}
	return err
}
