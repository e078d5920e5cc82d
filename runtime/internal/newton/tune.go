package newton

import (
	"fmt"
	"os"
	"reflect"
	"strconv"
	"strings"
	"unsafe"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

var tune = struct {
	equalityGive, inequalityGive, shrink, growth, firstConvexity, lag, lagPower, lagCap, nonconvex, nonconvexRate, trust, solved, reach                                          float64
	switching, nearlyFeasible, longest, short, proximity, restored, resumePush, resumeGap, push, gap, slackPush, mirror, damping                                                 float64
	ceiling, warmMu, warmPower, trackMu, preferStraight, sane, debug, a, b, c, d, e                                                                                              float64
	farReach, paramReach, reestimate, estimate, lagrangian, yield, yieldIneq, blockedAt, raise, raiseCap, caution0, cautionDecay, cautionAt, unitShrink, dualStep, ceilingGrowth float64
	holdAfter, shortCount, snap, unpin, restoreGap, secondPush, outside, jam, socAlways, socMost, socRate, must                                                                  float64
}{
	equalityGive: equalityGive, inequalityGive: inequalityGive, shrink: 4, growth: 4, firstConvexity: 1e-2, lag: 0.1, lagPower: 1.5, lagCap: 0.3,
	nonconvex: 1e-4, nonconvexRate: 0.3, trust: 4, solved: 10, reach: 0.99, switching: 1e-2, nearlyFeasible: 1e-4, longest: 1e3, short: 1e-2,
	proximity: 1e-2, restored: 0.1, resumePush: 1e-3, resumeGap: 1e-2, push: 0.05, gap: 0.3, slackPush: 0.1, mirror: 0, damping: 1e-3, ceiling: 0.3,
	warmMu: 0.01, warmPower: 2, trackMu: 1e-6, sane: 100, holdAfter: 8, shortCount: 10,
	farReach: 0.95, paramReach: 0.6, reestimate: 3, estimate: 0, lagrangian: 0.3, yield: 1e-3, yieldIneq: 1e-3, blockedAt: 0.1, raise: 10, raiseCap: 3,
	caution0: 0, cautionDecay: 10, cautionAt: 0.3, unitShrink: 3, dualStep: 0, ceilingGrowth: 1, socAlways: 0, snap: 1e-3, unpin: 0.03, restoreGap: 0.3, secondPush: 1e-3, outside: 0.5, jam: 1e3, socMost: 30, socRate: 0.7, must: -100, a: 0, b: 0.1, c: 1.5, d: 1e-3, e: 1e-3,
}

// Tune is temporary.
func Tune(text string) {
	for _, kv := range strings.Fields(text) {
		k, v, _ := strings.Cut(kv, "=")
		x, _ := strconv.ParseFloat(v, 64)
		*(*float64)(unsafe.Pointer(reflect.ValueOf(&tune).Elem().FieldByName(k).UnsafeAddr())) = x
	}
}

func init() { Tune(os.Getenv("TUNE")) }

func debug(s *Solver, run *nlp.Run) {
	if tune.debug > 0 {
		e := &s.errors
		fmt.Printf("%3d J=%-12.7g th=%.0e pr=%.0e du=%.0e gap=%.0e mu=%.0e C=%.0e cvx=%.0e a=%.0e ad=%.0e len=%.0e pull=%.0e %.1v %s\n", len(run.History), e.objective, s.now.infeasibility, e.primal, e.dual, e.gap/e.gapUnit, s.mu*float64(len(s.dual))/s.units.cost, s.units.cost, s.system.convexity, s.progress.length, s.step.dualRoom, s.length(&s.step), e.pull/s.units.cost, fmt.Sprint(s.progress.held), s.progress.note)
		if tune.debug > 1 {
			for _, q := range s.units.stages[1] {
				fmt.Printf(" %.1e", q.unit)
			}
			fmt.Println()
		}
	}
}
