.PHONY: build start test bench lint

build start test bench lint:
	npm run $@
