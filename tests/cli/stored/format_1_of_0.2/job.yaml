input: z.csv
chi: [0.3, 1, 3]
mu: [0.01, 0.1]
solver: prs
