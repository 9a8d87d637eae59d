pkg load queueing
stations = dlmread("closed.csv", ",", 1, 1);
[~, ~, ~, X] = qncsmva(1000, stations(:, 2)', stations(:, 1)');
printf("%.17g\n", X(1) / stations(1, 1));
