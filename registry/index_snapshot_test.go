package registry

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"
)

func TestAnOpenPredictionKeepsNoOtherWaiting(t *testing.T) {
	r := openChecked(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	register := func(row string) {
		table := strings.NewReader("smiles,Spectrum 13C 0\n" + row + "\n")
		allRows(t, r.Register(ctx, RegisterRequest{Inputs: []Input{{Name: "table.csv", Reader: table}}}))
	}
	predict := func(inputs ...Input) PredictShiftsRequest {
		return PredictShiftsRequest{Subjects: Subjects{Inputs: inputs}}
	}
	register("CO,50;0;0|")

	source, feed := io.Pipe()
	defer feed.Close()
	// Text is read in blocks, so the comment pushes the line through.
	go fmt.Fprintf(feed, "CO\n#%*s\n", 1<<17, "")
	for row, err := range r.PredictShifts(ctx, predict(Input{Name: "open.smi", Reader: source})) {
		if err != nil || row.Prediction == nil || row.Shift != 50 {
			t.Fatalf("the open prediction gives %+v, %v", row, err)
		}
		register("CCl,25;0;0|")
		rows := allRows(t, r.PredictShifts(ctx, predict(SMILES("CCl")...)))
		if len(rows) != 1 || rows[0].Prediction == nil || rows[0].Shift != 25 {
			t.Errorf("the next prediction gives %+v", rows)
		}
		_ = feed.Close()
	}
}

func TestASearchSeesOneStateOfTheIndex(t *testing.T) {
	const compounds = 5000
	r, ctx := openChecked(t), t.Context()
	allRows(t, r.Register(ctx, RegisterRequest{Inputs: isotopes(0, compounds)}))
	search, hits := SearchRequest{Query: SMILES("CO")[0]}, 0
	for _, err := range r.Search(ctx, search) {
		if hits++; err == nil && hits == 1 {
			allRows(t, r.Register(ctx, RegisterRequest{Inputs: isotopes(compounds, compounds)}))
			_, err = r.Reindex(ctx)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if later := len(allRows(t, r.Search(ctx, search))); hits != compounds || later != 2*compounds {
		t.Errorf("%d hits, and then %d", hits, later)
	}
}
