# Two names, each of a link or of an obstacle.

string first
string second
