from kopis.centre.core.rights import ADMINS, declare

declare("official.manage", ADMINS)
