package main

import "log"

// IPOPT gives 1.293208 for this tariff, and 1.290893 with 0.01 kWh more.
func Example() {
	if err := plan("tariff.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// the day costs 1.2932
	// one more kWh of capacity saves 0.232
	// the battery holds 2.0 kWh at midnight
}
