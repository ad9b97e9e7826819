solved

Options
5
1
3
0
1
1
2
2
1e-9
0
2
0
objno 0 0
