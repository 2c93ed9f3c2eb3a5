from kopis.centre.core.rights import PEOPLE, declare

declare("console.use", PEOPLE)
declare("drill.play", PEOPLE)
