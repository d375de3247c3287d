"""From the maximum to answers: intervals, predictions, surfaces and checks of fit."""
