package main

func Example() {
	main()
	// Output:
	// primal-dual converged, within 1e-6: true
	//   rates [0.512 1.162 2.325], price 0.871
	// ad-geno converged, within 1e-6: true
	//   rates [0.512 1.162 2.325], price 0.871
}
