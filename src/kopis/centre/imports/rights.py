from kopis.centre.core.rights import ADMINS, ENGINEERS, declare

declare("import.use", ADMINS | ENGINEERS)
