package store_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

func ExampleProject_Update() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "example-")
	check(err)
	project, err := store.Open(ctx, filepath.Join(folder, "metro.db"), store.Options{Create: true})
	check(err)

	for _, rate := range []float64{50_000, 50_000, 80_000} {
		commit, err := project.Update(ctx, "metro", func(draft *store.Draft) error {
			draft.Author, draft.Message = "planning", "Set the trunk's rate"
			draft.Design.VPs = []design.VP{{Name: "trunk", Rate: design.Cells(rate)}}
			return nil
		})
		check(err)
		fmt.Printf("revision %d, new: %v\n", commit.Revision, commit.Stored)
	}
	first, err := project.Design(ctx, "metro", 1)
	check(err)
	fmt.Println("revision 1 still has", first.VPs[0].Rate)

	check(errors.Join(project.Close(), os.RemoveAll(folder)))
	// Output:
	// revision 1, new: true
	// revision 1, new: false
	// revision 2, new: true
	// revision 1 still has 50000 cells/s
}
