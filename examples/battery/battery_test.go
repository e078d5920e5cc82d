package main

import "log"

// HiGHS gives 0.798323 for this tariff, and 0.796849 with 0.01 kWh more.
func Example() {
	if err := plan("tariff.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// the day costs 0.7983
	// one more kWh of capacity saves 0.147
	// the battery holds 2.0 kWh at midnight
}
