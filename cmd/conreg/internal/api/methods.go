package api

import (
	"context"
	"iter"

	"github.com/conreg/conreg/registry"
)

// AddSpectra is Registry.AddSpectra.
func (c *Client) AddSpectra(ctx context.Context, req registry.AddSpectraRequest) (registry.AddedSpectra, error) {
	return addSpectra.one(ctx, c, req)
}

// Annotate is Registry.Annotate.
func (c *Client) Annotate(ctx context.Context, req registry.AnnotateRequest) (registry.Summary, error) {
	return annotate.one(ctx, c, req)
}

// AuditShifts is Registry.AuditShifts.
func (c *Client) AuditShifts(ctx context.Context, req registry.AuditShiftsRequest) iter.Seq2[registry.SuspectShift, error] {
	return audit.rows(ctx, c, req)
}

// Build is Registry.Build.
func (c *Client) Build(ctx context.Context, req registry.BuildRequest) iter.Seq2[registry.Built, error] {
	return build.rows(ctx, c, req)
}

// Check is Registry.Check.
func (c *Client) Check(ctx context.Context, req registry.CheckRequest) (registry.CheckReport, error) {
	return check.one(ctx, c, req)
}

// Compare is Registry.Compare.
func (c *Client) Compare(ctx context.Context, req registry.CompareRequest) (registry.Comparison, error) {
	return compare.one(ctx, c, req)
}

// Conformations is Registry.Conformations.
func (c *Client) Conformations(ctx context.Context, req registry.ConformationsRequest) iter.Seq2[registry.Rotamer, error] {
	return conformations.rows(ctx, c, req)
}

// CountHits is Registry.CountHits.
func (c *Client) CountHits(ctx context.Context, req registry.CountHitsRequest) iter.Seq2[registry.HitCount, error] {
	return count.rows(ctx, c, req)
}

// CouplingConstraints is Registry.CouplingConstraints.
func (c *Client) CouplingConstraints(ctx context.Context, req registry.MeasuredCouplingsRequest) iter.Seq2[registry.TorsionConstraint, error] {
	return couplingConstraints.rows(ctx, c, req)
}

// Couplings is Registry.Couplings.
func (c *Client) Couplings(ctx context.Context, req registry.CouplingsRequest) iter.Seq2[registry.Coupling, error] {
	return couplings.rows(ctx, c, req)
}

// Draw is Registry.Draw.
func (c *Client) Draw(ctx context.Context, req registry.DrawRequest) (registry.Drawing, error) {
	return draw.one(ctx, c, req)
}

// Export is Registry.Export.
func (c *Client) Export(ctx context.Context, req registry.ExportRequest) iter.Seq2[registry.Exported, error] {
	return export.rows(ctx, c, req)
}

// Find is Registry.Find.
func (c *Client) Find(ctx context.Context, req registry.FindRequest) iter.Seq2[registry.Summary, error] {
	return find.rows(ctx, c, req)
}

// Identify is registry.Identify.
func (c *Client) Identify(ctx context.Context, req registry.IdentifyRequest) iter.Seq2[registry.Identified, error] {
	return identify.rows(ctx, c, req)
}

// Info describes the server.
func (c *Client) Info(ctx context.Context) (Info, error) {
	return info.one(ctx, c, struct{}{})
}

// Isomers is Registry.Isomers.
func (c *Client) Isomers(ctx context.Context, req registry.IsomersRequest) iter.Seq2[registry.Isomer, error] {
	return isomers.rows(ctx, c, req)
}

// Lookup is Registry.Lookup.
func (c *Client) Lookup(ctx context.Context, req registry.LookupRequest) iter.Seq2[registry.Entry, error] {
	return lookup.rows(ctx, c, req)
}

// Near is Registry.Near.
func (c *Client) Near(ctx context.Context, req registry.NearRequest) iter.Seq2[registry.Neighbour, error] {
	return near.rows(ctx, c, req)
}

// Orientations is Registry.Orientations.
func (c *Client) Orientations(ctx context.Context, req registry.OrientationsRequest) iter.Seq2[registry.Orientation, error] {
	return orientations.rows(ctx, c, req)
}

// PredictShifts is Registry.PredictShifts.
func (c *Client) PredictShifts(ctx context.Context, req registry.PredictShiftsRequest) iter.Seq2[registry.PredictedSite, error] {
	return predictShifts.rows(ctx, c, req)
}

// RankByCouplings is Registry.RankByCouplings.
func (c *Client) RankByCouplings(ctx context.Context, req registry.MeasuredCouplingsRequest) iter.Seq2[registry.RankedModel, error] {
	return rankByCouplings.rows(ctx, c, req)
}

// Register is Registry.Register.
func (c *Client) Register(ctx context.Context, req registry.RegisterRequest) iter.Seq2[registry.Verdict, error] {
	return register.rows(ctx, c, req)
}

// Reindex is Registry.Reindex.
func (c *Client) Reindex(ctx context.Context) ([]string, error) {
	return reindex.one(ctx, c, struct{}{})
}

// Retire is Registry.Retire.
func (c *Client) Retire(ctx context.Context, req registry.RetireRequest) (registry.Summary, error) {
	return retire.one(ctx, c, req)
}

// Search is Registry.Search.
func (c *Client) Search(ctx context.Context, req registry.SearchRequest) iter.Seq2[registry.Hit, error] {
	return search.rows(ctx, c, req)
}

// SearchPeaks is Registry.SearchPeaks.
func (c *Client) SearchPeaks(ctx context.Context, req registry.SearchPeaksRequest) iter.Seq2[registry.PeakHit, error] {
	return searchPeaks.rows(ctx, c, req)
}

// Show is Registry.Show.
func (c *Client) Show(ctx context.Context, req registry.ShowRequest) (registry.Compound, error) {
	return show.one(ctx, c, req)
}

// Similar is Registry.Similar.
func (c *Client) Similar(ctx context.Context, req registry.SimilarRequest) iter.Seq2[registry.SimilarHit, error] {
	return similar.rows(ctx, c, req)
}

// SiteCodes is Registry.SiteCodes.
func (c *Client) SiteCodes(ctx context.Context, req registry.SiteCodesRequest) iter.Seq2[registry.SiteCode, error] {
	return siteCodes.rows(ctx, c, req)
}

// Stats is Registry.Stats.
func (c *Client) Stats(ctx context.Context) (registry.Stats, error) {
	return stats.one(ctx, c, struct{}{})
}

// Stereoisomers is Registry.Stereoisomers.
func (c *Client) Stereoisomers(ctx context.Context, req registry.StereoisomersRequest) iter.Seq2[registry.Stereoisomer, error] {
	return stereoisomers.rows(ctx, c, req)
}

// Torsions is Registry.Torsions.
func (c *Client) Torsions(ctx context.Context, req registry.TorsionsRequest) (registry.TorsionDistribution, error) {
	return torsions.one(ctx, c, req)
}

// TrainShifts is Registry.TrainShifts.
func (c *Client) TrainShifts(ctx context.Context, req registry.TrainShiftsRequest) iter.Seq2[registry.TrainedNucleus, error] {
	return trainShifts.rows(ctx, c, req)
}

// VerifyStructures is Registry.VerifyStructures.
func (c *Client) VerifyStructures(ctx context.Context, req registry.VerifyStructuresRequest) iter.Seq2[registry.RankedStructure, error] {
	return verify.rows(ctx, c, req)
}
