package registry_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/conreg/conreg/registry"
)

func ExampleOpen() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	_, err = registry.Open(ctx, dir, registry.Options{Mode: registry.ReadOnly})
	fmt.Println(errors.Is(err, registry.ErrNoRegistry))

	r, err := registry.Open(ctx, dir, registry.Options{}) // the default mode makes one
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	stats, err := r.Stats(ctx)
	fmt.Println(stats.Compounds, err)
	// Output:
	// true
	// 0 <nil>
}

func ExampleRegistry_Backup() {
	ctx := context.Background()
	r, remove := openExample("CCO ethanol", "CO methanol")
	defer remove()
	var file bytes.Buffer
	compressed := gzip.NewWriter(&file)
	if err := errors.Join(r.Backup(ctx, compressed), compressed.Close()); err != nil {
		log.Fatal(err)
	}

	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if err := registry.Restore(ctx, dir, &file); err != nil {
		log.Fatal(err)
	}
	restored, err := registry.Open(ctx, dir, registry.Options{Mode: registry.ReadOnly})
	if err != nil {
		log.Fatal(err)
	}
	defer restored.Close()
	compound, err := restored.Show(ctx, registry.ShowRequest{ID: "CR-000002"})
	fmt.Println(compound.Name, err)
	// Output: methanol <nil>
}

func ExampleRegistry_Annotate() {
	r, remove := openExample("CCO ethanol")
	defer remove()
	compound, err := r.Annotate(context.Background(), registry.AnnotateRequest{
		ID: "CR-000001", Synonyms: []string{"alcohol"}, Set: []registry.Property{{Name: "shelf", Value: "B2"}},
	})
	fmt.Println(compound.Name, compound.Synonyms, compound.Properties, err)
	// Output: ethanol [alcohol] [{shelf B2}] <nil>
}
