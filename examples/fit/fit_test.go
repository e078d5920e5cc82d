package main

// The figures are IPOPT's, from the reference for fit_predator_prey.
func Example() {
	main()
	// Output:
	// rates [0.4812 0.0248 0.9260 0.0275]
	// sum of squares 594.75
}
