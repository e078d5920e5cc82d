package data

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const prices = "price[0.5 1.25 -2 1500]"

// spellings all mean prices.
var spellings = map[string]string{
	"plain":                     "price\n0.5\n1.25\n-2\n1500\n",
	"no last newline":           "price\n0.5\n1.25\n-2\n1500",
	"CRLF":                      "price\r\n0.5\r\n1.25\r\n-2\r\n1500\r\n\x1a",
	"CR":                        "price\r0.5\r1.25\r-2\r1500\r",
	"case and spaces":           " PRI CE\u00a0\n 0.5 \n1.25\n−2\n+1.5E+03\n",
	"unit":                      "Price (EUR/kWh, net)\n0.5\n1.25\n-2\n1500\n",
	"quotes":                    "\"price\",\n \"0.5\",\n\"1.25\"\n-2,\n1500,,\n",
	"heading on two lines":      "\"price\n[EUR]\";\n0,5\n1,25\n-2\n1500\n",
	"NumPy":                     "# price\n5.0e-01\n1.25\n-2\n1500\n",
	"one column, commas":        "price\n0,5\n1,25\n-2\n1500\n",
	"semicolons":                "sep=;\n;price\n0;0,5\n1;1,250\n2;-2\n3;1.500,0\n",
	"mark shown later":          ";price\n;0,5\n;1,250\n;-2,0\n;1 500\n",
	"tabs":                      "\tprice\n\t0,5\n\t1,25\n\t-2\n\t1500\n",
	"bars":                      "|price|\n|.5|\n|1.25|\n|-2.|\n|1'500|\n",
	"quoted decimal commas":     ",price\n0,\"0,5\"\n1,\"1,25\"\n2,-2\n3,1500\n",
	"thousands":                 ",price\n0,0.5\n1,1.250\n2,-2\n3,\"1,500.00\"\n",
	"title":                     "Tariff; north, \"draft\n2024\n\nprice\n0.5\n1.25\n-2\n1500\n",
	"title like the heading":    "Price\nby the hour\n,price\n0,0.5\n1,1.25\n2,-2\n3,1500\n",
	"empty rows":                "\n,\n,price\n\n0,0.5\n,\n1,1.25\n \n2,-2\n3,1500\n,\n\n",
	"sideways":                  "name;values\nprice;0,5;1,25;-2;1500;EUR\n",
	"list in one cell":          ",price\n,\"[0.5, 1.25, -2, 1500]\"\n",
	"empty at the last node":    ",price\n0,0.5\n1,1.25\n2,-2\n3,1500\n4,\n",
	"marks of two joined files": "\ufeffprice\n0.5\n1.25\n\ufeff-2\n1500\n",
}

func TestSpellingsOfOneFile(t *testing.T) {
	for name, content := range spellings {
		expect(t, name, readFile(depot(false), content, Hints{}), prices)
	}
}

func TestEncodings(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":      charmap.Windows1252,
	} {
		content, err := e.NewEncoder().String("Größe;Kosten in € – netto\r\n–1,5;3\r\n")
		if err != nil {
			t.Fatal(err)
		}
		expect(t, name, readFile(depot(false), content, Hints{}), "größe[-1.5]\nf.csv: ignored as not data of the model: Kosten in € – netto")
	}
}

var layouts = map[string]string{
	"mass,Max Load\n2,3\n":                     "mass[2] max_load[3]",
	"mass,price\n2,1\n,2\n,3\n,4\n":            "mass[2] price[1 2 3 4]",
	"mass,price\n2,1\n2,2\n2.0,3\n2,4\n2,5\n":  "mass[2] price[1 2 3 4 5]",
	"goal,A\n1,1\n1,2\n1,3\n,4\n":              "goal[1 1 1] A[1 2 3 4]",
	"goal[1],Goal 2,goal_3,A[1,2]\n1,2,3,4\n":  "goal[1 2 3] A[0 4 0 0]",
	"goal;wind\n1 2 3;[4, 5]\n":                "goal[1 2 3] wind1[4 4 4 4 4] wind2[5 5 5 5 5]",
	"wind[2] (m/s)\n1\n2\n3\n4\n":              "wind2[1 2 3 4]",
	"GRÖSSE\n2\n":                              "größe[2]",
	"größe,caf\xe9\n2\n":                       "größe[2]\nf.csv: ignored as not data of the model: café",
	"rho,Rho\n1,2\n":                           "rho[1] Rho[2]",
	"name,value,unit\nmass,2,kg\ngoal,1,2,3\n": "mass[2] goal[1 2 3]",
	"mass\t1.234\n":                            "mass[1.234]",
	"mass,x,remark\n2,1,\"a,\n\"\"b\"\"\"\n":   "mass[2]\nf.csv: ignored as not data of the model: x, remark",
	"mass,prise\n2,1\n":                        "mass[2]\nf.csv: row 1, column 2 (prise): the model has no such data, so the column is ignored; did you mean price?",
	"mass,2\ngaol,1,2,3\n":                     "mass[2]\n" + `f.csv: row 2, column 1 (gaol): the row is ignored: the model has no data "gaol"; did you mean goal?`,
	"mass,2\n\nrho,Rho\n1,2\n":                 "rho[1] Rho[2]\nf.csv: row 1: mass is above the header, so it is taken as part of a title and skipped",
	"price\n1\n2\n\n4\n5\n":                    "price[1 2 4 5]\nf.csv: row 4 is empty and was skipped; if a value is missing there, the later ones are one step early",
}

func TestLayouts(t *testing.T) {
	for content, want := range layouts {
		expect(t, content, readFile(depot(false), content, Hints{}), want)
	}
}

var mistakes = map[string]string{
	"":                              "f.csv is empty",
	"PK\x03\x04....":                `cannot read f.csv: it is a workbook or an archive; "ocpc solve" reads .xlsx files, and a built solver needs the sheet saved as CSV`,
	"\x1f\x8b\x08\x00":              "cannot read f.csv: it is compressed; unpack it first",
	"\x00\x00\x00\x00\x00":          "cannot read f.csv: it is not text",
	"price\n":                       "f.csv: there are no values below the header in row 1",
	"1\n2\n3\n4\n":                  "f.csv: row 1: no column is named after data; the model's data are mass, goal, A, max_load, rho, Rho, größe, price, wind; --column NAME=HEADING says which column has one",
	"Tariff\nhour;prise\n0;1\n":     "f.csv: row 2, column 2 (prise): the model has no such data; did you mean price?",
	"RHO\n1\n":                      "f.csv: row 1, column 1 (RHO): this could be rho or Rho; spell it as the model does",
	"price,Price (USD)\n1,2\n":      "f.csv: row 1, column 2 (Price (USD)): column 1 already gives price; remove or rename one of them",
	"goal,goal[2]\n1,2\n":           "f.csv: row 1, column 2 (goal[2]): column 1 already gives goal; remove or rename one of them",
	"mass,goal[0]\n1,2\n":           "f.csv: row 1, column 2 (goal[0]): there is no goal[0]; the elements are goal[1] to goal[3]",
	"mass,1\nmass,2\n":              "f.csv: row 2, column 1 (mass): an earlier row already gives mass",
	"n,price\n0,1\n1,\n2,3\n3,4\n":  "f.csv: row 3, column 2 (price): the cell is empty",
	"n,price\n0,1\n1\n2,3\n3,4\n":   "f.csv: row 3, column 2 (price): the cell is empty",
	"mass,rho\n1,\n":                "f.csv: row 2, column 2 (rho): the cell is empty",
	"price\n1\n2\n3\n":              "f.csv: row 4, column 1 (price): the series has 3 values, and 4 steps need 4 or 5; values at other times need a --data file with a column named time",
	"price\n1\n2\n3\n4\n5\n6\n":     "f.csv: row 7, column 1 (price): the series has 6 values, and 4 steps need 4 or 5; values at other times need a --data file with a column named time",
	"price\n1\n":                    "f.csv: row 2, column 1 (price): the series has 1 value, and 4 steps need 4 or 5; values at other times need a --data file with a column named time",
	"goal\n1\n2\n":                  "f.csv: row 3, column 1 (goal): goal needs 3 values, not 2",
	"wind\n1\n2\n3\n4\n":            "f.csv: row 1, column 1 (wind): wind has 2 elements; give each a column, such as wind[1]",
	"mass\n1\n2\n":                  "f.csv: row 3, column 1 (mass): mass is a single number, and row 2 gives another; to solve once for each row, use --batch",
	"price\n1\n#DIV/0!\n3\n4\n":     `f.csv: row 3, column 1 (price): "#DIV/0!" is not a number`,
	"price\n1\nNaN\n3\n4\n":         `f.csv: row 3, column 1 (price): "NaN" is not a number`,
	"price\n1\n-\n3\n4\n":           `f.csv: row 3, column 1 (price): "-" is not a number`,
	"mass\n25%\n":                   `f.csv: row 2, column 1 (mass): "25%" is not a number; write it without a unit or symbol`,
	"mass\n1.2.3\n":                 `f.csv: row 2, column 1 (mass): "1.2.3" is not a number`,
	"mass;rho\n1,234;2\n":           `f.csv: row 2, column 1 (mass): "1,234" is ambiguous: give --decimal point if it is 1234, or --decimal comma if it is 1.234`,
	"mass;rho\n1.234;2\n":           `f.csv: row 2, column 1 (mass): "1.234" is ambiguous: give --decimal point if it is 1.234, or --decimal comma if it is 1234`,
	"mass;rho\n1.234;0,5\n":         `f.csv: row 2, column 1 (mass): "1.234" is ambiguous: give --decimal point if it is 1.234, or --decimal comma if it is 1234`,
	"mass,rho\n0.5,\"1,234\"\n":     `f.csv: row 2, column 2 (rho): "1,234" is ambiguous: give --decimal point if it is 1234, or --decimal comma if it is 1.234`,
	"mass,rho\n1,5,2\n":             "f.csv: row 2, column 3: the row has 3 cells and the header has 2; a decimal comma or a list needs quotes around its cell",
	"mass,rho\n1,\"2\n":             `f.csv: row 2, column 2 (rho): the opening " is never closed`,
	"t,price\n0,1\n,2\n2,3\n3,4\n":  "f.csv: row 3, column 1 (t): the cell is empty",
	"t,price\n0,1\n1,2\n2,3\n,4\n":  "f.csv: row 5, column 1 (t): the cell is empty",
	"t,price\n0,1\n2,2\n1,3\n3,4\n": "f.csv: row 4, column 1 (t): the time repeats or is out of order after row 3",
	"t,price\n0,1\n1,2\n2,3\n":      "f.csv: row 4, column 2 (price): the series ends at t = 2, and the horizon goes on to 4; add rows up to there",
	"t,price\n0,1\n2,\n4,\n":        "f.csv: row 2, column 2 (price): the series ends at t = 0, and the horizon goes on to 4; add rows up to there",
	"t,price\n1,1\n2,2\n3,3\n4,4\n": "f.csv: row 2, column 1 (t): the times start at t = 1, after the horizon does at 0 (to take a row a node, remove the time column)",
	"time,price\n0:00,1\nnoon,2\n":  `f.csv: row 3, column 1 (time): "noon" is not a timestamp like the first row's`,
	"time,price\n0:00,1\n0:30,2\n":  "f.csv: row 2, column 1 (time): the timestamps (2 rows for 4 steps) do not show how long one unit of t is; say so, as in --time-unit 1h; with --time-unit 15m the rows would span the horizon",
	"time,price\n0:00,1\n0:07,2\n":  "f.csv: row 2, column 1 (time): the timestamps (2 rows for 4 steps) do not show how long one unit of t is; say so, as in --time-unit 1h",
	"time,price\n1:00,1\n2:00,2\n2:00,3\n3:00,4\n": "f.csv: row 4, column 1 (time): the time repeats or is out of order after row 3; " +
		"if the clocks went back, add the offset from UTC, as in 02:00+01:00",
	"time,price\n01/01/2024,1\n01/03/2024,2\n01/05/2024,3\n": `f.csv: row 3, column 1 (time): the dates do not show whether "01/03/2024" has the day or the month first; write them as in 2024-03-31`,
}

func TestMistakes(t *testing.T) {
	for content, want := range mistakes {
		expect(t, content, readFile(depot(false), content, Hints{}), want)
	}
}

func TestDecimalSettlesAnAmbiguousNumber(t *testing.T) {
	const content = "mass;rho\n1.234;1,234\n"
	expect(t, "point", readFile(depot(false), content, Hints{Decimal: '.'}), "mass[1.234] rho[1234]")
	expect(t, "comma", readFile(depot(false), content, Hints{Decimal: ','}), "mass[1234] rho[1.234]")
	expect(t, "neither", readFile(depot(false), "mass\n0.5\n", Hints{Decimal: ','}),
		`f.csv: row 2, column 1 (mass): "0.5" does not have the decimal mark that --decimal gives`)
}

var timeColumns = map[string]string{
	"t,price\n0,1\n1,2\n2,3\n3,4\n":                         "price[1 2 3 4 4]",
	"t,price\n0,1\n2,2\n":                                   "price[1 1 2 2 2]",
	"Time (h);price\n-1;9\n-0,5;1\n1,5;2\n4;3\n9;4\n10;5\n": "price[1 1 2 2 3]",
	"t,price\n0,1\n.5,9\n1.004,2\n1.5,9\n2,3\n2.5,9\n3,4\n": "price[1 2 3 4 4]",
	"t,price\n4,3\n2,2\n0,1\n":                              "price[1 1 2 2 3]",
	"t,price\n0,1\n15,2\n30,3\n45,4\n": "price[1 1 1 1 1]\nf.csv: column 1 (t): there is a row for each node, but the times are not the nodes'; " +
		"values are placed by their times (to take a row a node, remove the time column)",
	"time,price\n0:00,1\n0:01,2\n0:02,3\n0:03,4\n": "price[1 2 3 4 4]\nf.csv: column 1 (time): took a row a node, the earliest as t = 0",
	"Zeit;price\n31.12.2024 22:00;1\n01.01.2025 00:00;2\n": "price[1 1 2 2 2]\n" +
		"f.csv: column 1 (Zeit): took one unit of t as 1h, so that the rows span the horizon; --time-unit changes that",
	"day,price\n2024-01-01,1\n2024-01-01,2\n2024-01-01,3\n2024-01-01,4\n": "price[1 2 3 4]\nf.csv: ignored as not data of the model: day",
}

func TestTimeColumns(t *testing.T) {
	for content, want := range timeColumns {
		expect(t, content, readFile(depot(false), content, Hints{}), want)
	}
}

func TestTimeColumnsOfADiscreteModel(t *testing.T) {
	for content, want := range map[string]string{
		"time,price\n0,1\n60,2\n":               "price[1 1 1 1 1]\nf.csv: column 1 (time): took these times as values of k, which counts steps",
		"k,price\n0,1\n3,2\n":                   "price[1 1 1 2 2]",
		"time,price\n0,1\n.25,2\n.5,3\n.75,4\n": "price[1 2 3 4 4]\nf.csv: column 1 (time): took a row a node, the earliest as k = 0",
		"time,price\n0:00,1\n2:00,2\n":          "f.csv: row 2, column 1 (time): the timestamps (2 rows for 4 steps) do not show how long one unit of k is; say so, as in --time-unit 1h",
		"Hour,price\n0,1\n12,2\n":               "f.csv: row 2, column 1 (Hour): the timestamps (2 rows for 4 steps) do not show how long one unit of k is; say so, as in --time-unit 1h; with --time-unit 6h the rows would span the horizon",
		"hour,price\n0,1\n0,2\n1,3\n1,4\n":      "price[1 2 3 4]\nf.csv: ignored as not data of the model: hour",
		"k,price\n1,1\n2,2\n3,3\n4,4\n":         "price[1 2 3 4 4]\nf.csv: column 1 (k): the rows count from 1, so the first is taken as k = 0",
	} {
		expect(t, content, readFile(depot(true), content, Hints{}), want)
	}
}

// Each has three rows that are two hours apart.
func TestTimestamps(t *testing.T) {
	for _, times := range []string{
		"2024-03-01T00:00:00Z|2024-03-01T02:00:00.000Z|2024-03-01T04:00Z",
		"2024-10-27 01:00+02:00|2024-10-27 02:00 +0100|2024-10-27 03:00:00 UTC",
		"2024/3/1 22:00|2024/3/1 24:00|2024/3/2 2:00",
		"01/02/2024 22:00|02/02/2024 00:00|02/02/2024 02:00",
		"1/2/24 10:00 PM|1/3/24 12:00 AM|1/3/24 2:00\u202fam",
		"13/02/2024 00:00|13/02/2024 02:00|13/02/2024 04:00",
		"1 Mar 2024|01-Mar-2024 02:00|Mar 1, 2024 4:00",
		"23:00|01:00|03:00",
		"1709251200|1709258400|1709265600",
		"1709251200000|1709258400000|1709265600000",
	} {
		at := strings.Split(times, "|")
		content := "Timestamp;price\n" + at[0] + ";1\n" + at[1] + ";2\n" + at[2] + ";3\n"
		expect(t, times, readFile(depot(true), content, Hints{TimeUnit: time.Hour}), "price[1 1 2 2 3]")
	}
	const split = "Date,Time,price\n2024-03-01,22:00,1\n2024-03-02,00:00,2\n2024-03-02,02:00,3\n"
	expect(t, split, readFile(depot(true), split, Hints{TimeUnit: time.Hour}), "price[1 1 2 2 3]")
}
