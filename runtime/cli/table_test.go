package cli

import (
	"strings"
	"testing"
)

func TestCSVGainsColumnsOnRequest(t *testing.T) {
	s := inline(t, "time k in 0..2"+xu+"data size = [3, 4] | data price(k) = 10*k | let bill = price*u | let twice = 2*x | x(0) = 0 | x(k+1) = x + u | minimize 0")
	for flags, want := range map[string]string{
		"":                                      "k,x,u 0,0,1 1,1,2 2,3,",
		"--csv-fill":                            "k,x,u 0,0,1 1,1,2 2,3,2",
		"--csv-add bill,size[2],x":              "k,x,u,bill,size[2] 0,0,1,0,4 1,1,2,20,4 2,3,,,4",
		"--csv-add lets --csv-fill":             "k,x,u,bill,twice 0,0,1,0,0 1,1,2,20,2 2,3,2,20,6",
		"--csv-add series --csv-add size[1..2]": "k,x,u,price,size[1],size[2] 0,0,1,0,3,4 1,1,2,10,3,4 2,3,,20,3,4",
	} {
		if got := strings.Join(strings.Fields(s.expect("--simulate --set u=1,2 --csv - "+flags, exitSolved).stdout), " "); got != want {
			t.Errorf("%s: got %s, want %s", flags, got, want)
		}
	}
	for flags, want := range map[string]string{
		"--csv - --csv-add bil":     `--csv-add: there is no "bil"; did you mean bill?`,
		"--csv - --csv-add size[3]": "there is no size[3]; the elements are size[1] to size[2]",
		"--csv-fill":                "--csv-fill needs --csv",
	} {
		expectIn(t, s.expect(flags, exitBadInput).stderr, want)
	}
	s.write("rows.csv", "size[1]\n7\n")
	expectIn(t, s.expect("--batch rows.csv --csv - --csv-add size", exitSolved).stdout, ",size[1],size[2],message\n", ",7,4,")
}

func TestGuessFromATable(t *testing.T) {
	// There is an optimum at each end of a swing, x = 1 or x = -1, and the guess chooses.
	s := inline(t, "time t in [0, 2] steps 8 | param p"+xu+"x(0) = 0 | x' = u | minimize (x(2)^2 - 1)^2 + integral(u^2)/1e6 + (p^2 - 4)^2")
	for name, c := range map[string]struct {
		table string
		x, p  float64
	}{
		"a control on another grid": {"t,u,p\n0,-1,3\n0.7,-0.2,3\n5,0,3\n", -1, 2},
		"a state with gaps":         {"Sketch\n\nTime;X (m);P;remark\n0;0;-1,5;go\n1;;;\n2;0,9;;stop\n", 1, -2},
		"one row":                   {"u,p\n-0.4,-3\n", -1, -2},
		"no times":                  {"x,p\n0,1\n-2,1\n", -1, 2},
	} {
		s.write("guess.csv", c.table)
		r := s.report("--guess guess.csv", exitSolved)
		expectNear(t, name+": x", last(r.States[0]), c.x)
		expectNear(t, name+": p", last(r.Params[0]), c.p)
	}
	s.expect("--guess guess.csv --save own.json --csv own.csv --csv-fill", exitSolved)
	if table, saved := s.report("--guess own.csv", exitSolved), s.report("--guess own.json", exitSolved); table.History[0] != saved.History[0] {
		t.Errorf("the table starts at %v, and the saved result at %v", table.History[0], saved.History[0])
	}
	s.write("bad.csv", "t,u\n0,1\n1,high\n2,1\n")
	expectIn(t, s.expect("--guess bad.csv", exitBadInput).stderr, "bad.csv: row 3, column 2 (u): ")
}
