from kopis.cli.app import main

main()
