(sunny lisbon)
(sunny athens)
(all ?city (sunny ?city))
