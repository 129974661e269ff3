require("simlens.buffer").prepare()
