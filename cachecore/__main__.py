from cachecore.cli.main import main

main()
