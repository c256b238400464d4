package registry_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/conreg/conreg/registry"
)

func ExampleStereoisomers() {
	request := registry.StereoisomersRequest{Inputs: registry.SMILES("CC(O)C(C)O")}
	for row, err := range registry.Stereoisomers(context.Background(), request) {
		if err != nil {
			panic(err)
		}
		fmt.Println(row.Number, row.Chirality, row.Enantiomer)
	}
	// Output:
	// 1 chiral 2
	// 2 chiral 1
	// 3 meso 0
}

func ExampleConformations() {
	request := registry.ConformationsRequest{Inputs: registry.SMILES("CCCC"), MergeMirror: true}
	for row, err := range registry.Conformations(context.Background(), request) {
		if err != nil {
			panic(err)
		}
		fmt.Println(row.Conformation, row.Torsions, row.Weight, row.Symmetry)
	}
	// Output:
	// I [1-2-3-4=180] 1 C2h
	// G [1-2-3-4=-60] 2 C2
}

func ExampleCountOrientations() {
	request := registry.OrientationsRequest{Inputs: registry.SMILES("C1CCCCCCCCCCCCC1"), Tests: "none"}
	for row, err := range registry.CountOrientations(context.Background(), request) {
		if err != nil {
			panic(err)
		}
		fmt.Println(row.Count)
	}
	// Output: 173088
}

func ExampleIsomers() {
	request := registry.IsomersRequest{Formula: "C2H4O", Forbid: []string{"C=CO"}}
	for row, err := range registry.Isomers(context.Background(), request) {
		if err != nil {
			panic(err)
		}
		fmt.Println(row.SMILES)
	}
	// Output:
	// C1CO1
	// CC=O
}

func ExampleBuild() {
	gauche := registry.TorsionRange{Atoms: [4]int{1, 2, 3, 4}, Min: 55, Max: 65}
	request := registry.BuildRequest{Inputs: registry.SMILES("CCCC butane"), Geometry: registry.Geometry{Torsions: []registry.TorsionRange{gauche}}}
	for model, err := range registry.Build(context.Background(), request) {
		if err != nil || model.Error != "" {
			log.Fatal(err, model.Error)
		}
		title, _, _ := strings.Cut(model.SDF, "\n")
		fmt.Println(title, model.Outcome, strings.ToUpper(model.Conformation[:1]))
	}
	// Output: butane success K
}
