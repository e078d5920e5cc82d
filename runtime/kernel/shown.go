package kernel

// Fitted, followed by the name of a scalar series, names the let that the compiler
// adds for what the objective compares that series with.
const Fitted = "fitted to "

// LargestShown is the most elements of a datum that is written out with every result.
const LargestShown = 2500
