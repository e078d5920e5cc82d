package data

import (
	"cmp"
	"strings"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
)

// Each file has the prices 1, 2, 3 and 4 for an hour each.
func TestExportsGiveTheCleanResult(t *testing.T) {
	rows := func(header string, cells ...string) string {
		for i, cell := range cells {
			header += "\n" + cell + ";" + string(rune('1'+i))
		}
		return header + "\n"
	}
	const head = "Time;Price"
	hours := rows(head, "00:00", "01:00", "02:00", "03:00")
	for name, content := range map[string]string{
		"milliseconds":      rows("Time [ms];Price", "0", "3600000", "7200000", "10800000"),
		"unit as a suffix":  rows("t_min;Price", "0", "60", "120", "180"),
		"unit after slash":  rows("Elapsed / s;Price", "0", "3600", "7200", "10800"),
		"units row":         rows("time;price\n[min];EUR/kWh", "0", "60", "120", "180"),
		"total":             hours + "Total;10\nAverage;2,5\n",
		"remarks":           hours + "\nSource: the exchange; all rights reserved; 2024\nRows;4\n",
		"intervals":         rows(head, "00:00-01:00", "01:00-02:00", "02:00-03:00", "03:00-04:00"),
		"ISO intervals":     rows(head, "2024-03-01T00:00Z/2024-03-01T01:00Z", "2024-03-01 01:00 - 02:00", "2024-03-01 02:00 to 03:00", "2024-03-01 03:00 – 04:00 (UTC)"),
		"hours of a date":   rows("Date;Hours;Price", "1.3.2024;22 - 23", "1.3.2024;23 - 00", "2.3.2024;00 - 01", "2.3.2024;01 - 02"),
		"summer and winter": rows(head, "2024-11-03 00:00 EDT", "2024-11-03 01:00 EDT", "2024-11-03 01:00 EST", "2024-11-03 02:00 EST"),
		"a place's zone":    rows(head, "2024-05-01 00:00 Asia/Tokyo", "2024-05-01 01:00 Asia/Tokyo", "2024-05-01 02:00 Asia/Tokyo", "2024-05-01 03:00 Asia/Tokyo"),
		"clocks back":       rows(head, "27.10.2024 01:00", "27.10.2024 02:00", "27.10.2024 02:00", "27.10.2024 03:00"),
		"clocks forwards":   rows(head, "31.03.2024 00:00", "31.03.2024 01:00", "31.03.2024 03:00", "31.03.2024 04:00"),
		"serial dates":      rows("Date;Price", "45352", "45352,0417", "45352,0833", "45352,125"),
		"currency":          "Time;Price\n0:00;1,00 €\n1:00;€2\n2:00;3\u00a0€\n3:00;4\n",
	} {
		got, _, _ := strings.Cut(readFile(depot(false), content, Hints{TimeUnit: time.Hour}), "\n")
		expect(t, name, got, "price[1 2 3 4 4]")
	}
}

func TestDoubtfulExportsAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"Time [ms],price\n0,1\n1000,2\n2000,3\n3000,4\n":                                       "say which with --time-unit 1s or --time-unit 1ms",
		"Time [h],price\n0,1\n0.0005,2\n":                                                      "if t is not in 1h, say what it is in with --time-unit",
		"time,price\n0:00,1\n4:00,2\n8:00,3\n12:00,4\n":                                        "with --time-unit 4h the rows would span the horizon",
		"time,price\n0,n/a\n1,2\n2,3\n3,4\n":                                                   `"n/a" is not a number`,
		"price\nN/A\n1\n2\n3\n4\n":                                                             `"N/A" is not a number`,
		"time,price\n0,1\nTotal,1\n2,3\n3,4\n":                                                 `"Total" is not a number`,
		"price\n$1\n2 €\n3\n4\n":                                                               "this is in €, and an earlier row is in $",
		"time,price\n2024-05-01 0:00 ABC,1\n2024-05-01 2:00 XYZ,2\n":                           "is not a timestamp like the first row's",
		"time,price\n5.5.2024 01:00,1\n5.5.2024 02:00,2\n5.5.2024 02:00,3\n5.5.2024 03:00,4\n": "the time repeats",
	} {
		if got := readFile(depot(false), content, Hints{}); !strings.Contains(got, want) || strings.HasPrefix(got, "price[") {
			t.Errorf("%q gives %s, want %s", content, got, want)
		}
	}
}

func TestMappedColumns(t *testing.T) {
	const content = "Slot,price,Day-ahead [EUR/MWh]\n0,9,1\n2,9,2\n"
	for columns, want := range map[string]string{
		"price=day-ahead|t=Slot":              "price[1 1 2 2 2]\nf.csv: ignored as not data of the model: price",
		"Day-ahead [EUR/MWh]=price|time=slot": "price[1 1 2 2 2]\nf.csv: ignored as not data of the model: price",
		"t=Slot|mass=Weight":                  `--column mass: no file has the heading "Weight"`,
		"prise=Day-ahead":                     `--column prise=Day-ahead: the model has no data "prise"; did you mean price?`,
	} {
		catalog := NewCatalog(depot(false))
		var errs []error
		for column := range strings.SplitSeq(columns, "|") {
			errs = append(errs, catalog.MapColumn(column))
		}
		values, notes, err := catalog.ReadFile(textfile.New("f.csv", strings.NewReader(content)), Hints{})
		expect(t, columns, outcome(catalog.model, values, notes, cmp.Or(append(errs, err, catalog.CheckColumns())...)), want)
	}
}

func TestABatchEndsAtItsTotal(t *testing.T) {
	for content, want := range map[string]int{
		"id,mass\n,kg\na,1\nmax,2\nTotal,3\n\nSaved on 1 May\n": 2,
		"id,mass\na,1\ntotal,2\nb,3\n":                          3,
		"id,mass\na,1\ntotal loss,2\n":                          2,
		"id,mass\na,1\nsmall pump,\n":                           2,
	} {
		scenarios, err := NewCatalog(depot(false)).OpenScenarios(textfile.New("f.csv", strings.NewReader(content)), Hints{})
		rows := -1
		for ; err == nil; rows++ {
			_, err = scenarios.Next()
		}
		if rows != want {
			t.Errorf("%q has %d scenarios, want %d", content, rows, want)
		}
	}
}
