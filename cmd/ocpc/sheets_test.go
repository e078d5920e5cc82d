package main

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func TestWorkbooks(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	// With x(2) = goal, the least cost is goal²/Σ(1/price).
	f.write("buy.ocp", "time t in [0, 2] steps 4\nstate x\ncontrol u\ndata goal = 1\ndata price(t) = 1\n"+
		"x' = u\nx(0) = 0\nx(2) = goal\nminimize integral(price*u^2)\n")
	book, late := excelize.NewFile(), time.Date(2024, time.March, 1, 23, 0, 0, 0, time.UTC)
	for _, sheet := range []struct {
		name string
		rows [][]any
	}{
		{"Sheet1", [][]any{{"Read me"}}},
		{"Prices", [][]any{{"Tariff"}, {}, {"From", "Rate"}, {late, 1.125}, {late.Add(time.Hour), 2.25}}},
		{"Order", [][]any{{"goal"}, {2}}},
		{"Other order", [][]any{{"goal"}, {4}}},
	} {
		must(book.NewSheet(sheet.name))
		for i, row := range sheet.rows {
			must(0, book.SetSheetRow(sheet.name, fmt.Sprint("A", i+1), &row))
		}
	}
	must(0, book.SaveAs(f.path("two.xlsx")))
	must(0, book.SetSheetVisible("Other order", false))
	must(0, book.SaveAs(f.path("one.xlsx")))

	solve := []string{"solve", "buy.ocp", "--json", "--column", "price=Rate", "--data"}
	expectOptimum(t, f.run("ocpc", append(solve, "one.xlsx")...), 3)
	expectOptimum(t, f.run("ocpc", append(solve, "two.xlsx:prices", "--batch", "two.xlsx:Other order")...), 12)
	// The controller buys 2 over the horizon, evenly, at the plant's prices.
	loop := f.run("ocpc", "simulate", "buy.ocp", "--json", "--closed-loop", "--period=2", "--column", "price=Rate",
		"--plant-data", "two.xlsx:prices", "--data", "two.xlsx:Order")
	if got := parseSummary(t, loop).Objective; !near(got, 1.125+2.25, 1e-6) {
		t.Errorf("the plant paid %v", got)
	}
	f.write("broken.xlsx", "PK")
	for argument, want := range map[string]string{
		"two.xlsx":      "two.xlsx:Other order: an earlier sheet gives goal too",
		"two.xlsx:None": `it has no sheet "None"`,
		"broken.xlsx":   "cannot read broken.xlsx",
	} {
		if got := f.try("ocpc", append(solve, argument)...); got.status != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s gives %+v", argument, got)
		}
	}
}

func TestASolveThatWouldNotFitIsRefused(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells its limits")
	}
	t.Parallel()
	f, model := newFolder(t), casePath("field/crane")
	f.run("ocpc", "solve", model)
	got := f.try("sh", "-c", `ulimit -d 500000; exec ocpc solve "$0" --steps 100000 --json`, model)
	if got.status != 2 || parseSummary(t, got.stdout).Status != "error" || !strings.Contains(got.stderr, "GB of memory, and this process may use") {
		t.Errorf("%+v", got)
	}
}
