const unused = 1; if (a == 2) { debugger }
